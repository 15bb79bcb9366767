"""Finds the table in a file: its separator, header, first row and number style."""

import re
import unicodedata
from dataclasses import dataclass, replace

from footfall_tools.errors import FootfallError
from footfall_tools.recordings import cells
from footfall_tools.recordings.headers import Columns, Triple, find_columns

MAX_PREAMBLE_LINES = 1000
_STYLE_ROWS = 64
_HEADERLESS_ROWS = 5
_FIGURE = re.compile(r"(?<![\w^-])-?\d")  # but not the 2 of m/s^2
_HEADER_ADVICE = "name the columns in a header row, such as t,x,y,z"


@dataclass(frozen=True)
class Layout:
    separator: str
    columns: Columns
    width: int
    first_row: int  # an index into the file's lines
    decimal: str = "."
    time_decimal: str = "."
    clock: bool = False  # times are written as 12:34:56.789


def find_layout(lines: list[str], use_time: bool) -> Layout:
    """The layout of a file that starts with these lines."""
    preamble = lines[:MAX_PREAMBLE_LINES]
    layout = _with_header(preamble) or _headerless(preamble)
    if not use_time:
        layout = replace(layout, columns=replace(layout.columns, time=None))
    elif layout.columns.time is None:
        raise FootfallError(
            "there is no time column; name it t or time, or give the sample rate with --rate"
        )
    return _with_number_style(layout, lines[layout.first_row :])


def _with_header(lines: list[str]) -> Layout | None:
    """The header is the last line before the numbers that names x, y and z."""
    header = complaint = None
    for index, line in enumerate(lines):
        if header and _has_axes(line, header):
            return replace(header, first_row=_first_row(lines, header))
        try:
            header = _as_header(line, index) or header
        except FootfallError as error:
            complaint = FootfallError(f"line {index + 1}: {error}")
    if header:
        first = _first_row(lines, header)
        if first == len(lines):
            raise FootfallError(
                f"no samples follow the header on line {header.first_row}{_searched(lines)}"
            )
        raise FootfallError(
            f"line {first + 1}: x, y and z are not three numbers in {lines[first][:60]!r}; "
            "write plain numbers, separated as the header is"
        )
    if complaint:
        raise complaint
    return None


def _as_header(line: str, index: int) -> Layout | None:
    if all(axis in unicodedata.normalize("NFKC", line).lower() for axis in "xyz"):
        for separator in cells.SEPARATORS:
            names = _header_cells(line, separator)
            if columns := find_columns(names):
                return Layout(separator, columns, len(names), index + 1)
    return None


def _has_axes(line: str, layout: Layout) -> bool:
    row = cells.split(line, layout.separator)
    axes = layout.columns.acceleration.columns
    return len(row) > max(axes) and all(cells.is_number(row[axis]) for axis in axes)


def _first_row(lines: list[str], header: Layout) -> int:
    """Passes over rules and rows of units, but not over a sample with a bad cell."""
    below = range(header.first_row, len(lines))
    return next((index for index in below if _FIGURE.search(lines[index])), len(lines))


def _header_cells(line: str, separator: str) -> list[str]:
    line = re.sub(r"^(#+|%|//) *(?=[\w\"])", "", line)
    if separator == cells.WHITESPACE:
        line = re.sub(r" ([(\[])", r"\1", " ".join(line.split()))
    return cells.split(line, separator)


def _headerless(lines: list[str]) -> Layout:
    """Three columns are x, y, z and four are t, x, y, z. More would be a guess."""
    filled = [(index, line) for index, line in enumerate(lines) if line.strip()]
    if not filled:
        raise FootfallError("the file is empty")
    for place, (index, line) in enumerate(filled):
        for separator in cells.SEPARATORS:
            width = _numeric_width(line, separator)
            following = filled[place : place + _HEADERLESS_ROWS]
            if width < 3 or any(_numeric_width(row, separator) != width for _, row in following):
                continue
            above = filled[place - 1][1] if place else ""
            if len(cells.split(above, separator)) >= width and not _numeric_width(above, separator):
                raise _no_axes(*filled[place - 1])
            if width > 4:
                raise FootfallError(
                    f"line {index + 1} has {width} numbers and no header says which is which; "
                    + _HEADER_ADVICE
                )
            axes = Triple("plain", tuple(range(width - 3, width)))
            return Layout(separator, Columns(axes, 0 if width == 4 else None), width, index)
    raise _no_axes(*filled[0], _searched(lines))


def _no_axes(index: int, line: str, where: str = "") -> FootfallError:
    return FootfallError(
        f"found no x, y and z columns{where} (line {index + 1} is {line[:60]!r}); {_HEADER_ADVICE}"
    )


def _searched(lines: list[str]) -> str:
    return f" in the first {len(lines):,} lines" if len(lines) == MAX_PREAMBLE_LINES else ""


def _numeric_width(line: str, separator: str) -> int:
    row = cells.split(line.rstrip(separator), separator)
    starts_well = cells.is_number(row[0]) or cells.is_clock(row[0])
    return len(row) if starts_well and all(map(cells.is_number, row[1:])) else 0


def _with_number_style(layout: Layout, lines: list[str]) -> Layout:
    spread = lines[:: len(lines) // _STYLE_ROWS + 1]
    rows = [cells.split(line, layout.separator) for line in spread]
    axes, time = layout.columns.acceleration.columns, layout.columns.time
    values = [row[axis] for row in rows for axis in axes if axis < len(row)]
    times = [row[time] for row in rows if time is not None and time < len(row)]
    decimal, time_decimal = cells.decimal_mark(values), cells.decimal_mark(times)
    return replace(
        layout,
        decimal=decimal or time_decimal or ".",
        time_decimal=time_decimal or decimal or ".",
        clock=sum(map(cells.is_clock, times)) > sum(map(cells.is_number, times)),
    )
