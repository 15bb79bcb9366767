"""`python -m footfall_tools` is the `footfall` command."""

import sys

from footfall_tools.cli import main

sys.exit(main())
