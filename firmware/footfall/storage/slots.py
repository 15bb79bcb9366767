"""Places in flash to keep one record each, such that a cut write harms no other."""

import errno
import os

from micropython import const

import wiring

SECTOR_BYTES = const(4096)
_RING_SLOTS = const(32)


def _size(path: str) -> int:
    """-1 if there is no such file."""
    try:
        return os.stat(path)[6]
    except OSError as error:
        if error.errno != errno.ENOENT:
            raise
        return -1


class FileSlots:
    """For littlefs, where replacing a file is atomic. The second file is a spare copy."""

    count = 2

    def __init__(self, name: str) -> None:
        self._paths = (name + ".a", name + ".b")

    def read(self, slot: int) -> bytes:
        size = _size(self._paths[slot])
        if size <= 0:
            return b""
        with open(self._paths[slot], "rb") as file:
            return file.read(min(size, SECTOR_BYTES))

    def write(self, slot: int, record: bytes) -> None:
        path = self._paths[slot]
        try:
            with open(path, "wb") as file:
                file.write(record)
        except OSError:
            # Replacing takes a free block. Without one, give up this slot's own: it is the
            # older copy.
            os.remove(path)
            with open(path, "wb") as file:
                file.write(record)


class RingSlots:
    """For FAT, where a cut while the directory is rewritten can lose every file.

    One file stays open and its sectors are overwritten in turn. Whole sectors go straight to
    flash, and with no flush or close the directory is never touched. The ring spreads the wear.
    """

    count = _RING_SLOTS

    def __init__(self, name: str) -> None:
        path = name + ".ring"
        missing = _RING_SLOTS * SECTOR_BYTES - max(_size(path), 0)
        if missing > 0:
            with open(path, "ab") as file:
                while missing > 0:
                    file.write(b"\xff" * min(missing, SECTOR_BYTES))
                    missing -= SECTOR_BYTES
        self._file = open(path, "r+b")  # noqa: SIM115

    def read(self, slot: int) -> bytes:
        self._file.seek(slot * SECTOR_BYTES)
        sector = self._file.read(SECTOR_BYTES)
        return b"" if sector == b"\xff" * SECTOR_BYTES else sector

    def write(self, slot: int, record: bytes) -> None:
        self._file.seek(slot * SECTOR_BYTES)
        self._file.write(record + b"\xff" * (SECTOR_BYTES - len(record)))


def open_slots(name: str) -> FileSlots | RingSlots:
    if wiring.PORT == "rp2":  # noqa: SIM102 - the build drops this branch
        # Of the two filesystems, only FAT finds main.py by this spelling.
        if _size("MAIN.PY") >= 0 or _size(name + ".ring") >= 0:
            return RingSlots(name)
    return FileSlots(name)
