"""Where the firmware, the board files and MicroPython are, in a checkout or a wheel."""

import functools
import os
import shutil
import sysconfig
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _shipped(name: str) -> Path:
    in_wheel = _PACKAGE / f"_{name}"
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1] / name


FIRMWARE_DIR = _shipped("firmware")
BOARDS_DIR = _shipped("boards")


@functools.cache
def micropython_binary() -> Path | None:
    """The unix port of MicroPython, preferring the one installed beside this package."""
    folders = [sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    found = shutil.which("micropython", path=os.pathsep.join(folders))
    return Path(found) if found else None
