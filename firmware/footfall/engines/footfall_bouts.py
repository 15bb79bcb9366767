"""The default engine's last stage: fractions of steps become whole steps, once a bout is sure."""

import micropython
from micropython import const

# Places in `bout`. Ages are in samples before the end of the newest window.
_FIRST_AGE = const(0)
_LAST_AGE = const(1)
_CONFIRM_MS = const(2)
_WALKED_MS = const(3)
_DOUBTS = const(4)  # windows in a row that were not walking
_FRACTION = const(5)  # of a step, in 1/256
_HELD = const(6)
BOUT_WORDS = const(7)

_WINDOW_SAMPLES = const(32)
_WINDOW_MS = const(640)
# The judged window ended this long ago: four windows, and the detectors' delay.
_JUDGED_AGE = const(136)
_OLDEST_AGE = const(600)
_DOUBTFUL = const(77)  # of 255
_MOST_DOUBTS = const(3)


@micropython.viper
def end_bout(bout: ptr16):
    bout[_WALKED_MS] = 0
    bout[_HELD] = 0
    # Starting from a half rounds each bout to the nearest step.
    bout[_FRACTION] = 128


@micropython.viper
def credit(bout: ptr16, verdict: int) -> int:
    """Take the network's verdict on one window, and return the steps that are now sure."""
    sureness = verdict & 255
    amount = verdict >> 8
    if sureness >= _DOUBTFUL:
        bout[_DOUBTS] = 0
        if bout[_WALKED_MS] < bout[_CONFIRM_MS]:
            bout[_WALKED_MS] += sureness * _WINDOW_MS >> 8
    elif bout[_DOUBTS] < _MOST_DOUBTS:
        bout[_DOUBTS] += 1
    else:
        end_bout(bout)
        return 0

    if bout[_HELD]:
        bout[_FIRST_AGE] += _WINDOW_SAMPLES
        bout[_LAST_AGE] += _WINDOW_SAMPLES
        if bout[_FIRST_AGE] > _OLDEST_AGE:
            end_bout(bout)
    total = bout[_FRACTION] + amount
    bout[_FRACTION] = total & 255
    if total > 255:
        # A step was taken where the running total passed a whole number.
        if not bout[_HELD]:
            bout[_FIRST_AGE] = _JUDGED_AGE + (total - 256) * _WINDOW_SAMPLES // amount
        bout[_LAST_AGE] = _JUDGED_AGE + (total & 255) * _WINDOW_SAMPLES // amount
        bout[_HELD] += total >> 8
    if bout[_WALKED_MS] < bout[_CONFIRM_MS]:
        return 0
    steps = bout[_HELD]
    bout[_HELD] = 0
    return steps
