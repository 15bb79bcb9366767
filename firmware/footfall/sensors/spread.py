"""How far each axis has ranged lately: enough to tell moving, still and stuck apart."""

from array import array

import micropython
from micropython import const

from footfall.sensors.faults import SensorError

_BIAS = const(8192)  # makes every sample positive, as viper's 16-bit loads are
_TOP = const(16383)


@micropython.viper
def _widen(samples: ptr16, bounds: ptr16, size: int):
    low = 0
    for at in range(size):
        value = (samples[at] + _BIAS) & 0xFFFF
        if value < bounds[low]:
            bounds[low] = value
        if value > bounds[low + 1]:
            bounds[low + 1] = value
        low += 2
        if low == 6:
            low = 0


class Spread:
    """The least and greatest value of each axis in the `count` samples since `clear`."""

    def __init__(self) -> None:
        self._bounds = array("H", bytes(12))
        self.clear()

    def clear(self) -> None:
        self.count = 0
        for low in range(0, 6, 2):
            self._bounds[low] = _TOP
            self._bounds[low + 1] = 0

    def add(self, samples: "array[int]", count: int) -> None:
        _widen(samples, self._bounds, 3 * count)
        self.count += count

    def span(self, axis: int) -> int:
        return self._bounds[2 * axis + 1] - self._bounds[2 * axis]

    def widest(self) -> int:
        return max(self.span(0), self.span(1), self.span(2))

    def stuck_axis(self) -> "SensorError | None":
        """A working axis always shows noise, so one that never changed has failed."""
        for axis in range(3):
            if not self.span(axis):
                value = self._bounds[2 * axis]
                return SensorError(
                    "frozen_axis" if 0 < value < _TOP else "saturated_axis",
                    "noise on " + "xyz"[axis],
                    "a constant %d mg" % ((value - _BIAS) // 4),
                    "the sensor with selftest",
                )
        return None
