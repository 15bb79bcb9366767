"""Finds the unit of acceleration from the size of gravity, or checks a stated one by it."""

from typing import NamedTuple

import numpy as np

from footfall_tools.errors import FootfallError
from footfall_tools.recordings.units import parse_unit

_WINDOW_S = 2
# In g. A guess has to come closer than a stated unit.
_GUESSED_STEADY = (0.55, 1.9)
_STATED_STEADY = (0.3, 4.0)
_GUESSED_WEAKEST = 0.7
_STATED_WEAKEST = 0.3
# A sprinter's wrist keeps half its signal steady. A wearer stays roughly one way up.
_LEAST_STEADY_SHARE = 0.3
_LEAST_OVERALL_SHARE = 0.1


class _Levels(NamedTuple):
    typical: float  # of a sample
    steady: float  # of a window's mean vector
    overall: float  # of the mean vector
    weakest: float  # of a window's mean size, which gravity keeps from falling below 1 g


def acceleration_scale(vectors: np.ndarray, rate_hz: float, stated_per_g: float | None) -> float:
    """How many of the file's units make one g."""
    # Apps write zeros until the sensor has started.
    vectors = vectors[vectors.any(axis=1)]
    if not len(vectors):
        raise _gravity_removed()
    levels = _measure(vectors, rate_hz)
    if levels.steady < _LEAST_STEADY_SHARE * levels.typical:
        raise _gravity_removed()
    guess = next((name for name in ("g", "m/s2", "mg") if _fits(levels, parse_unit(name))), None)
    if stated_per_g:
        _check_stated(levels, stated_per_g, guess)
        return stated_per_g
    if guess:
        return parse_unit(guess)
    if levels.steady < _GUESSED_STEADY[1] or levels.weakest < _GUESSED_WEAKEST * levels.steady:
        raise FootfallError(f"{_gravity_removed()}; if it is there, state the unit with --unit")
    raise FootfallError(
        f"the steady part is about {levels.steady:.4g}, which is not 1 g in g, mg or m/s2; "
        "either gravity was removed, or these are raw counts: give those in one g, as in --unit 256"
    )


def _measure(vectors: np.ndarray, rate_hz: float) -> _Levels:
    size = min(len(vectors), round(_WINDOW_S * rate_hz))
    windows = vectors[: len(vectors) // size * size].reshape(-1, size, 3)
    magnitudes = np.linalg.norm(windows, axis=2)
    means = windows.mean(axis=1)
    return _Levels(
        typical=float(np.median(magnitudes)),
        steady=float(np.median(np.linalg.norm(means, axis=1))),
        overall=float(np.linalg.norm(means.mean(axis=0))),
        weakest=float(np.percentile(magnitudes.mean(axis=1), 5)),
    )


def _fits(levels: _Levels, per_g: float) -> bool:
    return (
        _GUESSED_STEADY[0] <= levels.steady / per_g <= _GUESSED_STEADY[1]
        and levels.weakest / per_g >= _GUESSED_WEAKEST
        and levels.overall >= _LEAST_OVERALL_SHARE * levels.steady
    )


def _check_stated(levels: _Levels, per_g: float, guess: str | None) -> None:
    steady_g = levels.steady / per_g
    too_weak = steady_g < _STATED_STEADY[0] or levels.weakest / per_g < _STATED_WEAKEST
    if too_weak and not guess:
        raise _gravity_removed()
    if too_weak or steady_g > _STATED_STEADY[1]:
        raise FootfallError(
            f"in the stated unit gravity reads {steady_g:.3g} g, so "
            + ("gravity was removed or " if too_weak else "")
            + f"the unit is wrong; the values look like --unit {guess or round(levels.steady)}"
        )


def _gravity_removed() -> FootfallError:
    return FootfallError(
        "gravity has been removed, and counting needs it; record the raw accelerometer "
        "(phyphox: Acceleration with g; Physics Toolbox: g-Force; "
        "Sensor Logger: give the whole zip or folder, with Gravity on)"
    )
