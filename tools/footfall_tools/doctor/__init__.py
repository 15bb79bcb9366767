"""`footfall doctor`: examines a board and its sensor, and says what to do about what it finds."""
