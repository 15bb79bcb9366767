"""The accelerometer, from its pins to bursts of samples in one unit."""
