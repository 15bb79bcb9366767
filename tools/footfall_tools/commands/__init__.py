"""One module for each `footfall` command: `add_arguments(parser)` and `run(args)`."""
