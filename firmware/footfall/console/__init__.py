"""The line protocol, the same on every transport."""
