"""Copies a bundle to a board, without touching its data or losing anybody's files.

The new code is written under another name, checked, and only then renamed. So an install that
is cut short leaves the old firmware running or, where the flash had no room for both, the board
at its prompt. Either way the totals are safe, and installing again finishes the job.
"""

import itertools
import re
import zlib
from collections.abc import Callable
from types import ModuleType

from footfall_tools.build.bundle import CODE_NAME, MAIN, MAIN_NAME, Bundle
from footfall_tools.build.flash import FLASH, ROOT_BLOCKS
from footfall_tools.build.remote import Identity, RemoteBoard
from footfall_tools.errors import FootfallError

_PARTIAL_NAME = "footfall.new"
# MicroPython would import either of these in place of footfall.mpy.
_SHADOWING_NAMES = ("footfall", "footfall.py")
_STARTS_FOOTFALL = re.compile(rb"^[ \t]*(import footfall\b(?!\.)|from footfall import run\b)", re.M)
# These take a block each. The firmware's other data is small enough to need none.
_RECORD_NAMES = ("records.a", "records.b")

Progress = Callable[[int, int], None]


def check_board(identity: Identity, wiring: ModuleType) -> None:
    """Refuse a board file that is for other hardware. A board we do not know may use any."""
    if identity.platform != wiring.PORT or identity.board not in (None, wiring.BOARD):
        advice = f"use --board {identity.board}" if identity.board else "choose another --board"
        raise FootfallError(
            f"the board file is for a {wiring.BOARD}, but this is a {identity.machine}; {advice}"
        )


def install(board: RemoteBoard, bundle: Bundle, on_progress: Progress) -> list[str]:
    """Return what the user should be told about their own files."""
    if missing := board.missing_modules(bundle.library_modules):
        raise FootfallError(
            f"this board's MicroPython has no {' or '.join(missing)} module; use the official "
            "build from micropython.org/download, or turn that part off in the board file"
        )
    sizes = board.sizes()
    if sizes.get(CODE_NAME) != len(bundle.code) or not _holds(board, CODE_NAME, bundle.code):
        _make_room(board, bundle, sizes)
        _write_safely(board, CODE_NAME, bundle.code, on_progress)
    elif _PARTIAL_NAME in sizes:
        board.remove(_PARTIAL_NAME)
    notes = [_set_aside(board, name) for name in _SHADOWING_NAMES if board.exists(name)]
    if board.exists(MAIN_NAME):
        present = board.read(MAIN_NAME)
        if present == MAIN:
            return notes
        if _STARTS_FOOTFALL.search(present):
            return [*notes, f"Kept your {MAIN_NAME}, which imports footfall."]
        notes.append(_set_aside(board, MAIN_NAME))
    _write_safely(board, MAIN_NAME, MAIN, lambda done, total: None)
    return notes


def _make_room(board: RemoteBoard, bundle: Bundle, sizes: dict[str, int | None]) -> None:
    flash = FLASH[bundle.wiring.BOARD]

    def blocks(name: str) -> int:
        return flash.blocks_taken({name: bytes(sizes.get(name) or 0)}) - ROOT_BLOCKS

    blocks_needed = bundle.flash_blocks - ROOT_BLOCKS
    blocks_needed += sum(not blocks(name) for name in _RECORD_NAMES)
    free = board.free_blocks() + blocks(_PARTIAL_NAME)
    if free + blocks(CODE_NAME) < blocks_needed:
        ours = (CODE_NAME, _PARTIAL_NAME, *_RECORD_NAMES)
        others = [
            name for name in sizes if name not in ours and (sizes[name] is None or blocks(name))
        ]
        advice = "turn off a part in the board file"
        if others:
            advice = f"save and remove some of {', '.join(others[:8])} with mpremote"
        raise FootfallError(
            f"the firmware and its data need {blocks_needed} blocks of flash, and the board has "
            f"{free + blocks(CODE_NAME)} to give; nothing was changed; {advice}"
        )
    if _PARTIAL_NAME in sizes:
        board.remove(_PARTIAL_NAME)
    if free < blocks_needed:  # no room for both
        board.remove(CODE_NAME)


def _write_safely(board: RemoteBoard, name: str, data: bytes, on_progress: Progress) -> None:
    board.write(_PARTIAL_NAME, data, on_progress)
    if not _holds(board, _PARTIAL_NAME, data):
        board.remove(_PARTIAL_NAME)
        raise FootfallError(f"{name} was damaged on its way to the board; try another USB cable")
    board.rename(_PARTIAL_NAME, name)


def _holds(board: RemoteBoard, name: str, data: bytes) -> bool:
    return board.crc32(name) == zlib.crc32(data)


def _set_aside(board: RemoteBoard, name: str) -> str:
    names = (f"{name}.bak{number or ''}" for number in itertools.count())
    unused = next(each for each in names if not board.exists(each))
    board.rename(name, unused)
    return f"The board's own {name} is now {unused}."
