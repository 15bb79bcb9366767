"""Starts the firmware, which is deflated to fit the Nano 33's flash and to copy quickly.

The build makes one file of three parts: this module compiled, the rest of the firmware as a
deflated .mpy, and two bytes that say where that begins. MicroPython reads only the first part.
This then mounts the second, so that `import` inflates it as it reads. The only extra RAM is the
32 KiB window, which is free again before the firmware starts.
"""

import sys

import vfs
from deflate import ZLIB, DeflateIO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class _Packed:
    """As much of a filesystem as `import` needs."""

    def __init__(self, file: Any) -> None:
        self._file = file

    def mount(self, readonly: bool, mkfs: bool) -> None:
        self._file.seek(-2, 2)
        self._file.seek(int.from_bytes(self._file.read(2), "little"))

    def umount(self) -> None:
        self._file.close()

    def stat(self, path: str) -> tuple[int, ...]:
        if path != "/footfall_code.mpy":
            raise OSError
        return (0,) * 10  # any mode but a folder's means a file

    def open(self, path: str, mode: str) -> DeflateIO:
        return DeflateIO(self._file, ZLIB)


vfs.mount(_Packed(open(__file__, "rb")), "/packed")  # noqa: SIM115
sys.path.insert(0, "/packed")
try:
    from footfall_code import run  # type: ignore[import-not-found] # noqa: F401
finally:
    sys.path.pop(0)
    vfs.umount("/packed")
