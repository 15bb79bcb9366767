"""The worker in a real MicroPython process."""

import ast
import contextlib
import functools
import json
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from footfall_tools.build.compiler import compile_mpy
from footfall_tools.errors import FootfallError
from footfall_tools.paths import FIRMWARE_DIR, micropython_binary
from footfall_tools.replay import worker

# By sys.implementation._mpy: the architecture's number, and file format 6.3.
_ARCHITECTURES = {1 << 10 | 0x306: "x86", 2 << 10 | 0x306: "x64"}
_HEAP = "heapsize=8M"
_START_TIMEOUT_S = 30


@functools.cache
def host_architecture() -> str | None:
    """What mpy-cross calls this machine, or None if no MicroPython here can run our viper."""
    binary = micropython_binary()
    if binary is None:
        return None
    probe = [str(binary), "-c", "import sys; print(sys.implementation._mpy & 0x3fff)"]
    try:
        return _ARCHITECTURES.get(
            int(subprocess.run(probe, capture_output=True, timeout=_START_TIMEOUT_S).stdout)
        )
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None


def compile_modules(names: Iterable[str], folder: Path, root: Path = FIRMWARE_DIR) -> None:
    """Put these firmware modules, and all that they import, in `folder` as .mpy files.

    Not as source, because released MicroPython versions miscompile some viper.
    """
    architecture = host_architecture()
    if architecture is None:
        raise FootfallError("no MicroPython on this machine can run viper; use --runtime cpython")
    for name in names:
        relative = Path(*name.split("."))
        target = folder / relative.with_suffix(".mpy")
        if target.exists():
            continue
        source = (root / relative.with_suffix(".py")).read_text(encoding="utf-8")
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(compile_mpy(source, f"{relative.as_posix()}.py", architecture))
        imported = [
            node.module
            for node in ast.parse(source).body
            if isinstance(node, ast.ImportFrom)
            and node.module
            and node.module.startswith("footfall.")
        ]
        compile_modules(imported, folder, root)


class RemoteWorker:
    """Has the methods of `Worker`."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._folder = tempfile.TemporaryDirectory(prefix="footfall-")
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, setup: dict[str, Any]) -> None:
        folder = self._folder.name
        compile_modules(worker.firmware_modules(setup["engine"]), Path(folder), self._root)
        if self._process is None:
            self._process = subprocess.Popen(
                [str(micropython_binary()), "-X", _HEAP, worker.__file__, folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        self._ask(["start", setup])

    def restart(self) -> None:
        self._ask(["restart"])

    def feed(self, data: bytes) -> list[list[int]]:
        return self._ask(["feed", len(data)], data)

    def close(self) -> None:
        self._stop()
        self._folder.cleanup()

    def _ask(self, request: list[Any], data: bytes = b"") -> Any:
        process = self._process
        assert process and process.stdin and process.stdout
        # If it has died, its last words are still there to read.
        with contextlib.suppress(BrokenPipeError):
            process.stdin.write(json.dumps(request).encode() + b"\n" + data)
            process.stdin.flush()
        reply = process.stdout.readline()
        try:
            return json.loads(reply)
        except ValueError:
            said = " ".join((reply + self._stop()).decode(errors="replace").split())
            raise FootfallError(
                f"MicroPython stopped with status {process.returncode}: {said or 'no message'}"
            ) from None

    def _stop(self) -> bytes:
        """The worker ends at the end of its input. Returns what it still had to say."""
        process, self._process = self._process, None
        return process.communicate()[0] if process else b""
