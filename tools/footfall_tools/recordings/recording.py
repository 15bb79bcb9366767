"""Joins the stages of the reader."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from footfall_tools.errors import FootfallError
from footfall_tools.recordings import units
from footfall_tools.recordings.gravity import add_gravity, lacks_its_gravity, with_gravity
from footfall_tools.recordings.layout import Layout, find_layout
from footfall_tools.recordings.notes import Notes
from footfall_tools.recordings.resample import Chunk, resample
from footfall_tools.recordings.rows import RowReader, Rows
from footfall_tools.recordings.scale import acceleration_scale
from footfall_tools.recordings.sources import Source, open_source
from footfall_tools.recordings.text import Lines, read_lines
from footfall_tools.recordings.timeline import steady_time

# Units are judged on this many rows from the start.
_PROBE_ROWS = 8000
_LOW_RATE_HZ = 9.5


class RecordingError(FootfallError):
    """One recording is unusable. Others may still be read."""


class Recording:
    """A file, or an app's zip or folder. `rate_hz` and `unit` override what it says."""

    def __init__(
        self, path: Path | str, rate_hz: float | None = None, unit: str | None = None
    ) -> None:
        if rate_hz is not None:
            units.check_rate(rate_hz)
        self.path = Path(path)
        self._rate_hz = rate_hz
        self._per_g = None if unit is None else units.parse_unit(unit)
        self._notes = Notes()

    @property
    def warnings(self) -> list[str]:
        """What the latest reading had to work around."""
        return self._notes.messages()

    def chunks(self) -> Iterator[Chunk]:
        self._notes = Notes()
        try:
            with open_source(self.path) as source:
                yield from resample(self._rows(source))
        except FootfallError as error:
            raise RecordingError(f"{self.path}: {error}") from None
        except OSError as error:
            raise RecordingError(f"{self.path}: {error.strerror or error}") from None

    def _rows(self, source: Source) -> Iterator[Rows]:
        """In microseconds, sensor counts and microteslas."""
        layout, blocks = self._table(source.acceleration)
        columns = layout.columns
        if source.gravity:
            blocks = with_gravity(blocks, self._table(source.gravity)[1])
        probe, blocks = _peek(blocks)
        if self._rate_hz:
            per_s = rate_hz = self._rate_hz
        else:
            per_s, rate_hz = units.time_scale(
                probe.time, "s" if layout.clock else columns.time_unit
            )
        if rate_hz < _LOW_RATE_HZ:
            self._notes.say(f"only {rate_hz:.2g} samples a second, so quick steps will be missed")

        if lacks_its_gravity(probe):
            probe, blocks = _peek(map(add_gravity, blocks))
        stated_per_g = self._per_g or units.ACCELERATION_UNITS.get(columns.acceleration.unit or "")
        to_counts = units.COUNTS_PER_G / acceleration_scale(
            probe.acceleration, rate_hz, stated_per_g
        )
        per_ut = units.MAGNETIC_UNITS.get(columns.magnetic.unit or "", 1) if columns.magnetic else 1

        for rows in _hold_magnetic(steady_time(blocks, per_s, layout.clock, self._notes)):
            # Rounded, so that 0.985 g and 985 mg fall on the same side of a tie.
            counts = np.round(rows.acceleration * to_counts, 3)
            yield replace(rows, acceleration=counts, magnetic=rows.magnetic / per_ut)

    def _table(self, stream: IO[bytes]) -> tuple[Layout, Iterator[Rows]]:
        blocks = read_lines(stream)
        head = next(blocks, Lines(1, [])).lines
        layout = find_layout(head, use_time=self._rate_hz is None)
        first = Lines(layout.first_row + 1, head[layout.first_row :])
        return layout, RowReader(layout, self._notes).read(itertools.chain([first], blocks))


def read_recording(
    path: Path | str, rate_hz: float | None = None, unit: str | None = None
) -> Iterator[np.ndarray]:
    """Arrays of samples (int16, n x 3), with any gaps closed up."""
    return (chunk.samples for chunk in Recording(path, rate_hz, unit).chunks())


def load_samples(
    path: Path | str, rate_hz: float | None = None, unit: str | None = None
) -> np.ndarray:
    """A whole recording in one array."""
    return np.concatenate(list(read_recording(path, rate_hz, unit)))


def _peek(blocks: Iterator[Rows]) -> tuple[Rows, Iterator[Rows]]:
    """The first rows, and all the rows again."""
    head = None
    for rows in blocks:
        head = rows if head is None else head + rows
        if len(head) >= _PROBE_ROWS:
            break
    if head is None or len(head) < 2:
        raise FootfallError("there are fewer than two readable samples; record for longer")
    return head[:_PROBE_ROWS], itertools.chain([head], blocks)


def _hold_magnetic(blocks: Iterable[Rows]) -> Iterator[Rows]:
    """A magnetometer is often slower, and leaves its cells empty between readings."""
    latest = np.full((1, 3), np.nan)
    for rows in blocks:
        if rows.magnetic.size:
            readings = np.concatenate([latest, rows.magnetic])
            known = ~np.isnan(readings).any(axis=1)
            readings = readings[np.maximum.accumulate(known * np.arange(len(known)))]
            latest = readings[-1:]
            rows = replace(rows, magnetic=readings[1:])
        yield rows
