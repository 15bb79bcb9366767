"""Makes the two files that go on a board: main.py, and all the firmware as footfall.mpy."""

import ast
import zlib
from dataclasses import dataclass
from types import ModuleType

import zopfli.zlib

from footfall_tools.build.compiler import compile_mpy
from footfall_tools.build.flash import FLASH
from footfall_tools.build.join import join
from footfall_tools.errors import FootfallError
from footfall_tools.paths import FIRMWARE_DIR

CODE_NAME = "footfall.mpy"
SOURCE_NAME = "footfall.py"
MAIN_NAME = "main.py"
# Under 128 bytes, so that littlefs keeps it in the root's own blocks.
MAIN = b"import footfall\n\nfootfall.run()\n"

_PROGRAM = "from footfall.app import run"
_LOADER = FIRMWARE_DIR / "footfall" / "unpack.py"
_OPTIONAL_PARTS = ("LCD_ADDRESS", "BEEPER_PIN", "LOG_FOLDER", "COMPASS", "BLE")


@dataclass(frozen=True)
class Bundle:
    wiring: ModuleType
    source: str  # what a traceback's line numbers refer to
    compiled: bytes
    code: bytes  # `compiled`, deflated behind its loader
    line_numbers: bool

    @property
    def files(self) -> dict[str, bytes]:
        return {CODE_NAME: self.code, MAIN_NAME: MAIN}

    @property
    def plain_files(self) -> dict[str, bytes]:
        """The same firmware without its loader: twice the size, and quicker to start."""
        return {CODE_NAME: self.compiled, MAIN_NAME: MAIN}

    @property
    def size_bytes(self) -> int:
        return sum(map(len, self.files.values()))

    @property
    def flash_blocks(self) -> int:
        return FLASH[self.wiring.BOARD].blocks_taken(self.files)

    @property
    def library_modules(self) -> list[str]:
        """What the board's MicroPython must have for the firmware to start."""
        modules = {"deflate", "vfs"}
        for node in ast.parse(self.source).body:
            if isinstance(node, ast.Import):
                modules.add(node.names[0].name)
            elif isinstance(node, ast.ImportFrom):
                modules.add(str(node.module))
        return sorted(modules)


def build(wiring: ModuleType) -> Bundle:
    """Refuses what does not fit. Tracebacks lose their line numbers first, if that is enough."""
    allowed = FLASH[wiring.BOARD].firmware_blocks
    source = join(_PROGRAM, wiring)
    for line_numbers in (True, False):
        compiled = compile_mpy(source, SOURCE_NAME, line_numbers=line_numbers)
        for deflate in (_deflate_quickly, _deflate_hard):
            bundle = Bundle(wiring, source, compiled, pack(deflate(compiled), wiring), line_numbers)
            if bundle.flash_blocks <= allowed:
                return bundle
    parts = [key for key in _OPTIONAL_PARTS if getattr(wiring, key) is not None]
    raise FootfallError(
        f"this configuration takes {bundle.flash_blocks} blocks of flash, and the {wiring.BOARD} "
        f"can spare {allowed}; in the board file, set {' or '.join(parts)} to None"
    )


def _deflate_quickly(data: bytes) -> bytes:
    return zlib.compress(data, 9)


def _deflate_hard(data: bytes) -> bytes:
    """5% smaller, for a second or two."""
    return bytes(zopfli.zlib.compress(data, numiterations=3))


def pack(deflated: bytes, wiring: ModuleType) -> bytes:
    """Put a deflated .mpy behind its loader, as firmware/footfall/unpack.py describes."""
    source = join(_LOADER.read_text(encoding="utf-8"), wiring)
    loader = compile_mpy(source, _LOADER.name, line_numbers=False)
    return loader + deflated + len(loader).to_bytes(2, "little")
