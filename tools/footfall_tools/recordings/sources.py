"""Which file holds the acceleration: the one given, or one in an app's zip or folder."""

import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from footfall_tools.errors import FootfallError
from footfall_tools.recordings.text import DAMAGED_ARCHIVE

# Sensor Logger on Android, then on iOS; phyphox's own experiments, then custom ones.
_BEST_FIRST = (
    ("totalacceleration", None),
    ("accelerometer", "gravity"),
    ("accelerometeruncalibrated", None),
    ("raw data", None),
    ("accelerometer", None),
    ("wristmotion", None),
)
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


class Source(NamedTuple):
    acceleration: IO[bytes]
    gravity: IO[bytes] | None = None


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    with ExitStack() as stack:
        if path.is_dir():
            chosen = _choose([entry.name for entry in path.iterdir()], "folder")
            yield Source(*(stack.enter_context((path / name).open("rb")) for name in chosen))
            return
        stream = stack.enter_context(path.open("rb"))
        if not stream.peek().startswith(b"PK"):
            yield Source(stream)
            return
        try:
            archive = stack.enter_context(zipfile.ZipFile(stream))
            chosen = _choose(archive.namelist(), "zip")
            members = [stack.enter_context(archive.open(name)) for name in chosen]
        # RuntimeError is a password or an unknown method; ValueError, a damaged name.
        except (*DAMAGED_ARCHIVE, RuntimeError, ValueError) as error:
            raise FootfallError(f"cannot open the zip ({error}); export it again") from None
        yield Source(*members)


def _choose(names: list[str], container: str) -> list[str]:
    if "[Content_Types].xml" in names or "content.xml" in names:
        raise FootfallError("this is a spreadsheet workbook; save or export it as CSV")
    tables: dict[str, list[str]] = {}
    for path in map(PurePosixPath, sorted(names)):
        hidden = path.name.startswith(".") or path.parent.name == "meta"
        if path.suffix.lower() in _TABLE_SUFFIXES and not hidden:
            tables.setdefault(path.stem.lower(), []).append(str(path))
    everything = [name for same_stem in tables.values() for name in same_stem]
    for stems in _BEST_FIRST:
        found = [tables.get(stem, []) for stem in stems if stem]
        if all(len(same_stem) == 1 for same_stem in found):
            return [same_stem[0] for same_stem in found]
    if len(everything) == 1:
        return everything
    held = ", ".join(map(repr, everything[:4])) + (", ..." if len(everything) > 4 else "")
    raise FootfallError(
        f"this {container} is not one phyphox or Sensor Logger export "
        f"(its CSV files: {held or 'none'}); name the recordings themselves"
    )
