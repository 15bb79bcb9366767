"""Gets raw samples from a board into files: live, or from the log that it kept by itself."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from footfall_tools.client.device import CommandError, Device
from footfall_tools.client.messages import Message, printable
from footfall_tools.client.raw_file import RawFile
from footfall_tools.client.transport import LinkLostError
from footfall_tools.errors import FootfallError

_QUIET_S = 3
_POLL_S = 0.2
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")


@contextlib.contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """Turns Ctrl-C and a closed terminal into a flag, so that neither lands inside a write."""
    stop = threading.Event()
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    previous = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def _needing_a_logger() -> Iterator[None]:
    try:
        yield
    except CommandError as error:
        if not str(error).startswith("no command"):
            raise
        raise FootfallError(
            "this board has no logger; set LOG_FOLDER in its board file and install again"
        ) from None


def start_log(device: Device) -> int:
    """Returns the seconds that there is room for."""
    with _needing_a_logger():
        return int(device.ask("log start", "log")[0]["room_s"])


class Recorder:
    """`files` lists what was written, also when a method fails part-way."""

    def __init__(
        self, device: Device, stop: threading.Event, on_progress: Callable[[RawFile], None]
    ) -> None:
        self.files: list[RawFile] = []
        self._device = device
        self._stop = stop
        self._on_progress = on_progress

    def record_live(self, path: Path, seconds: float | None) -> None:
        device, now_s = self._device, self._device.transport.now_s
        boot = device.status()["boot"]
        with self._writing(path) as file:
            device.command("raw on")
            end_s, heard_s = now_s() + (seconds or float("inf")), now_s()
            while now_s() < end_s and not self._stop.is_set():
                message = device.receive(_POLL_S)
                if message and self._take(file, message):
                    heard_s = now_s()
                elif now_s() - heard_s >= _QUIET_S:
                    device.greet()
                    report = device.status()
                    if report["boot"] != boot:
                        raise LinkLostError("the board restarted")
                    self._take(file, report)
                    heard_s = now_s()
            device.command("raw off")
            while message := device.receive(0):
                self._take(file, message)
        if not file.samples:
            raise FootfallError("; ".join(["the board sent no samples", *file.notes]))

    def fetch_log(self, path_of: Callable[[int], Path]) -> bool:
        """One file for each session. True if all of the log arrived, undamaged."""
        damaged_before = self._device.damaged_lines
        with contextlib.ExitStack() as current:
            session = None
            for raw in self._log_messages():
                if raw["session"] != session:
                    session = raw["session"]
                    current.close()
                    file = current.enter_context(self._writing(path_of(session)))
                    if raw.get("time"):
                        file.note(f"logged from {printable(raw['time'])}")
                self._take(file, raw)
                if self._stop.is_set():
                    raise FootfallError("stopped before the end of the log")
        if not self.files:
            raise FootfallError("the board's log is empty; --start-log begins one")
        return self._device.damaged_lines == damaged_before

    def _log_messages(self) -> Iterator[Message]:
        with _needing_a_logger():
            for message in self._device.stream("log read"):
                if message["type"] == "raw" and isinstance(message["session"], int):
                    yield message

    @contextlib.contextmanager
    def _writing(self, path: Path) -> Iterator[RawFile]:
        file = RawFile(path)
        try:
            yield file
        except (FootfallError, OSError) as error:
            file.note(f"cut short: {error}")
            raise
        finally:
            if file.samples:
                self.files.append(file)
            file.close()

    def _take(self, file: RawFile, message: Message) -> bool:
        """True if it held samples."""
        if message["type"] == "raw":
            file.add(message)
            self._on_progress(file)
            return True
        if fault := message["name" if message["type"] == "fault" else "fault"]:
            file.note(f"fault {printable(fault)}")
        return False
