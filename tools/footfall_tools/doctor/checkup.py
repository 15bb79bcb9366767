"""Runs the firmware's sensor check on a board, without writing to its flash."""

import ast
import base64
from types import ModuleType
from typing import Any

from mpremote.transport import TransportExecError

from footfall_tools.build.compiler import compile_mpy
from footfall_tools.build.join import join
from footfall_tools.build.remote import RemoteBoard

_PROGRAM = "from footfall.sensors.checkup import examine"
_TIMEOUT_S = 300  # generous, for an emulated board on a busy computer
# MicroPython loads a .mpy only from a filesystem, so this is one, holding one file.
# The code follows on stdin, which is far quicker than parsing it; as base64, it has no Ctrl-C.
_RUN_FROM_RAM = """
import binascii, io, vfs
code = binascii.a2b_base64(sys.stdin.buffer.read({size}))
class Ram:
    def mount(self, *args): pass
    def umount(self): pass
    def stat(self, path):
        if path != '/footfall_checkup.mpy':
            raise OSError(2)
        return (0x8000,) * 10
    def open(self, path, mode):
        return io.BytesIO(code)
vfs.mount(Ram(), '/ram')
sys.path.insert(0, '/ram')
from footfall_checkup import examine
print(examine())
"""


def run_checkup(board: RemoteBoard, wiring: ModuleType) -> dict[str, Any]:
    """What firmware/footfall/sensors/checkup.py saw. It takes about seven seconds."""
    code = compile_mpy(join(_PROGRAM, wiring), "checkup.py", line_numbers=False)
    encoded = base64.b64encode(code)
    board.transport.exec_raw_no_follow(_RUN_FROM_RAM.format(size=len(encoded)))
    board.transport.serial.write(encoded)
    printed, error = board.transport.follow(_TIMEOUT_S)
    if error:
        raise TransportExecError(printed, error.decode(errors="replace"))
    return dict(ast.literal_eval(printed.decode(errors="replace").splitlines()[-1]))
