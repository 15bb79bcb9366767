"""Puts gravity back, where an app records it apart from the rest of the acceleration."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from footfall_tools.errors import FootfallError
from footfall_tools.recordings.resample import interpolate
from footfall_tools.recordings.rows import Rows


def lacks_its_gravity(rows: Rows) -> bool:
    """True when gravity stands in columns of its own and is not in the acceleration too."""
    if not rows.gravity.size:
        return False
    along_gravity = np.nansum(rows.acceleration * rows.gravity)
    return bool(along_gravity < np.nansum(rows.gravity**2) / 2)


def add_gravity(rows: Rows) -> Rows:
    known = ~np.isnan(rows.gravity).any(axis=1)
    if not known.any():
        raise FootfallError(
            f"line {rows.line[0]}: gravity is missing from here; cut the file there"
        )
    gravity = interpolate(rows.line, rows.line[known], rows.gravity[known])
    return replace(rows, acceleration=rows.acceleration + gravity)


def with_gravity(blocks: Iterable[Rows], gravity_blocks: Iterator[Rows]) -> Iterator[Rows]:
    """Fills the gravity columns from a second table on the same clock."""
    table = next(gravity_blocks, None)
    if table is None:
        raise FootfallError("the gravity file has no samples; record again with Gravity on")
    for rows in blocks:
        gravity = interpolate(rows.time, table.time, table.acceleration)
        while table.time[-1] < rows.time.max() and (more := next(gravity_blocks, None)):
            table = table[-1:] + more
            beyond = rows.time > table.time[0]
            gravity[beyond] = interpolate(rows.time[beyond], table.time, table.acceleration)
        yield replace(rows, gravity=gravity)
