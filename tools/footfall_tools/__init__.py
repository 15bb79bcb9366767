"""The desktop side of Footfall: the `footfall` command and the simulator."""
