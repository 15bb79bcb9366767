"""What differs between MicroPython's ports. Import it from `footfall.port`."""
