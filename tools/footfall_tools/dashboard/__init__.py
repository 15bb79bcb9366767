"""The phone page, and the local server behind `footfall dashboard`."""
