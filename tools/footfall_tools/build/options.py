"""The options that `footfall build` and `footfall install` share."""

import argparse
from types import ModuleType

from footfall_tools.boards import BOARD_NAMES, ENGINE_NAMES, load_wiring


def add_build_options(parser: argparse.ArgumentParser, default_board: str) -> None:
    parser.add_argument(
        "--board",
        metavar="BOARD",
        help=f"{', '.join(BOARD_NAMES)}, or a board file of your own (default: {default_board})",
    )
    parser.add_argument("--engine", choices=ENGINE_NAMES, help="in place of the board file's")


def chosen_wiring(board: str, engine: str | None) -> ModuleType:
    return load_wiring(board, **({"ENGINE": engine} if engine else {}))
