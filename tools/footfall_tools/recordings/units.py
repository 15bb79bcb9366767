"""The units of a recording: as stated, or as the data shows them, and checked either way."""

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

# Gravity as a share of 1 g. A guess has to be closer than a stated unit.
_GUESSED_G = (0.55, 1.9)
_STATED_G = (0.3, 4.0)
_STEADY_WINDOW_S = 2
_LEAST_STEADY_SHARE = 0.3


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
    """The units are 1,000 apart and likely rates only 100, so at most one fits."""
    scales = (1.0, 1e3, 1e6, 1e9)
    for per_s in (*scales, _DAYS):
        if 0.9 * MIN_RATE_HZ <= per_s / step <= 900:
            return per_s
    for per_s in scales:
        if _EPOCH_YEARS_S[0] < typical / per_s < _EPOCH_YEARS_S[1]:
            return per_s
    if step < 1 / 900 and step > 1 / MAX_RATE_HZ:
        return 1.0
    raise FootfallError(
        f"time rises by {step:.3g} a row, which could be a row number or any unit; "
        "put the unit in the header, as in 'time (ms)', or give the sample rate with --rate"
    )


def gravity_level(acceleration: np.ndarray, rate_hz: float) -> float | None:
    """The size of the steady part of the signal, or None if it has next to none."""
    windows = max(1, int(len(acceleration) / (_STEADY_WINDOW_S * rate_hz)))
    means = [window.mean(axis=0) for window in np.array_split(acceleration, windows)]
    steady = float(np.median(np.linalg.norm(means, axis=1)))
    whole = float(np.median(np.linalg.norm(acceleration, axis=1)))
    return steady if steady > _LEAST_STEADY_SHARE * whole else None


def acceleration_scale(level: float | None, stated_per_g: float | None) -> float:
    """How many of the file's units make one g, given the level of its gravity."""
    if level is None or level < _STATED_G[0] * min(stated_per_g or 1, 1):
        raise gravity_removed()
    guesses = [
        name
        for name in ("g", "m/s2", "mg")
        if _GUESSED_G[0] <= level / parse_unit(name) <= _GUESSED_G[1]
    ]
    if stated_per_g is None:
        if guesses:
            return parse_unit(guesses[0])
        raise FootfallError(
            f"gravity reads about {level:.4g}, which is not 1 g in g, mg or m/s2; "
            "for raw counts give the counts in one g, as in --unit 256"
        )
    if _STATED_G[0] <= level / stated_per_g <= _STATED_G[1]:
        return stated_per_g
    if level < stated_per_g and not guesses:
        raise gravity_removed()
    raise FootfallError(
        f"in the stated unit gravity reads {level / stated_per_g:.3g} g; the unit is wrong"
        + (" or gravity was removed" if level < stated_per_g else "")
        + f" (the values look like --unit {guesses[0] if guesses else round(level)})"
    )


def gravity_removed() -> FootfallError:
    return FootfallError(
        "gravity has been removed, and counting needs it; record the raw accelerometer "
        "(phyphox: Acceleration with g; Physics Toolbox: g-Force; "
        "Sensor Logger: give the whole zip or folder, with Gravity on)"
    )
