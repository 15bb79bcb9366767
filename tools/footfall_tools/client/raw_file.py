"""Writes `raw` messages as a recording: gzipped `t,x,y,z`, in seconds and milli-g."""

import gzip
import os
from pathlib import Path

from footfall_tools.client.messages import Message
from footfall_tools.errors import FootfallError
from footfall_tools.recordings import COUNTS_PER_G

_FLUSH_SAMPLES = 100
_MG_PER_COUNT = 1000 / COUNTS_PER_G


def refuse_existing(path: Path) -> None:
    if path.exists():
        raise FootfallError(f"{path} exists already; choose another name")


class RawFile:
    """Each flush adds a whole gzip member, so the file is readable even if we are killed."""

    def __init__(self, path: Path) -> None:
        refuse_existing(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(exist_ok=False)
        self.path = path
        self.samples = 0
        self.dropped = 0
        self.seconds = 0.0
        self.notes: list[str] = []
        self._next_index: int | None = None
        self._rows = ["t,x,y,z\n"]

    @property
    def rate_hz(self) -> float:
        return (self.samples + self.dropped) / self.seconds

    def add(self, raw: Message) -> None:
        values, period_s = raw["samples"], 1 / raw["rate_hz"]
        if self._next_index is not None and raw["index"] > self._next_index:
            # The gap stays in the times, so that what follows is not moved earlier.
            self.dropped += raw["index"] - self._next_index
            self.seconds += (raw["index"] - self._next_index) * period_s
        for start in range(0, len(values), 3):
            x, y, z = (value * _MG_PER_COUNT for value in values[start : start + 3])
            self._rows.append(f"{self.seconds:.4f},{x:g},{y:g},{z:g}\n")
            self.seconds += period_s
        self.samples += len(values) // 3
        self._next_index = raw["index"] + len(values) // 3
        if len(self._rows) >= _FLUSH_SAMPLES:
            self._flush()

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def close(self) -> None:
        """A recording with no samples leaves no file."""
        if not self.samples:
            self.path.unlink(missing_ok=True)
            return
        self._flush()
        with self.path.open("ab") as file:
            os.fsync(file.fileno())  # the board's own copy may be erased next

    def _flush(self) -> None:
        data = "".join(self._rows).encode()
        whole_bytes = self.path.stat().st_size
        try:
            with self.path.open("ab") as file:
                file.write(gzip.compress(data) if self.path.suffix == ".gz" else data)
        except OSError:
            os.truncate(self.path, whole_bytes)  # half a member would make the rest unreadable
            raise
        self._rows = []
