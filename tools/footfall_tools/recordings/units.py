"""The names of units, and the unit of a time column where it names none."""

import math
import re
import unicodedata

import numpy as np

from footfall_tools.errors import FootfallError

COUNTS_PER_G = 4000
MIN_RATE_HZ, MAX_RATE_HZ = 5, 10_000

# How many of each make one g, one microtesla, one second.
ACCELERATION_UNITS = {
    **dict.fromkeys(("g", "gs", "gforce"), 1.0),
    **dict.fromkeys(("mg", "millig"), 1000.0),
    **dict.fromkeys(("ms2", "mss", "mps2", "msec2"), 9.80665),
    "cms2": 980.665,
    "fts2": 32.174,
}
MAGNETIC_UNITS = {"ut": 1.0, "nt": 1e3, "mt": 1e-3, "gauss": 0.01, "g": 0.01, "mg": 10.0}
TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e3),
    **dict.fromkeys(("us", "usec", "micros", "microseconds"), 1e6),
    **dict.fromkeys(("ns", "nsec", "nanos", "nanoseconds"), 1e9),
    **dict.fromkeys(("min", "minutes"), 1 / 60),
}
_DAYS = 1 / 86_400
_EPOCH_YEARS_S = (9e8, 4.2e9)
# Below 1,000, so that a column of row numbers is not taken for milliseconds.
_FASTEST_LIKELY_HZ = 900


def unit_key(text: str) -> str:
    """Every spelling of m/s² becomes "ms2", and µT becomes "ut"."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("μ", "u")
    return re.sub(r"[^\w°]|_", "", plain)


def parse_unit(text: str) -> float:
    """How many make one g, from a unit's name or from that number itself."""
    if unit_key(text) in ACCELERATION_UNITS:
        return ACCELERATION_UNITS[unit_key(text)]
    try:
        per_g = float(text)
    except ValueError:
        per_g = math.nan
    if not 1e-3 <= per_g <= 1e9:
        raise FootfallError(f"unknown unit {text!r}; use g, mg, m/s2, or the counts in one g")
    return per_g


def check_rate(rate_hz: float) -> None:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise FootfallError(
            f"the rate must be {MIN_RATE_HZ} to {MAX_RATE_HZ:,} Hz, not {rate_hz:g}"
        )


def time_scale(times: np.ndarray, stated: str | None) -> tuple[float, float]:
    """How many of these times make a second, and the sample rate."""
    steps = np.diff(times)
    if np.sum(steps < 0) > np.sum(steps > 0) / 2:
        raise FootfallError("time does not run forwards; sort the rows by time, oldest first")
    if not np.any(steps > 0):
        raise FootfallError("every row has the same time; give the sample rate with --rate")
    tick = float(np.median(steps[steps > 0]))
    # Rows that share a time count too, since a coarse clock stamps several alike.
    step = float(np.mean(steps[(steps >= 0) & (steps <= 10 * tick)]))
    per_s = TIME_UNITS[stated] if stated else _guess_time_scale(step, float(np.median(times)))
    if tick / per_s > 1.001:
        raise FootfallError(
            f"the times are {tick / per_s:.3g} s apart, too coarse for steps; "
            "if the rows are closer than that, give the sample rate with --rate"
        )
    rate_hz = per_s / step
    if not 0.9 * MIN_RATE_HZ <= rate_hz <= 1.1 * MAX_RATE_HZ:
        raise FootfallError(
            f"the times give {rate_hz:.3g} samples a second, and counting needs {MIN_RATE_HZ} to "
            f"{MAX_RATE_HZ:,}; if the times are wrong, give the sample rate with --rate"
        )
    return per_s, rate_hz


def _guess_time_scale(step: float, typical: float) -> float:
    """The units are 1,000 apart and likely rates only 200, so at most one fits."""
    scales = (1.0, 1e3, 1e6, 1e9)
    for per_s in (*scales, _DAYS):
        if 0.9 * MIN_RATE_HZ <= per_s / step <= _FASTEST_LIKELY_HZ:
            return per_s
    for per_s in scales:
        if _EPOCH_YEARS_S[0] < typical / per_s < _EPOCH_YEARS_S[1]:
            return per_s
    if 1 / MAX_RATE_HZ < step < 1 / _FASTEST_LIKELY_HZ:
        return 1.0
    raise FootfallError(
        f"time rises by {step:.3g} a row, which could be a row number or any unit; "
        "put the unit in the header, as in 'time (ms)', or give the sample rate with --rate"
    )
