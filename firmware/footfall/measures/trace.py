"""The last 20 s of motion, so that a step which is credited late can still be measured.

Every 4 samples make one entry. All of it comes from the size of the acceleration, so the
mounting angle does not matter.
"""

from array import array

import micropython
from micropython import const

ENTRY_MS = const(80)
_ENTRIES = const(256)
_LAST = const(_ENTRIES - 1)
_OLDEST_AGE = const(4 * (_LAST - 50))  # leaves room for two of the slowest steps

# The channels, each a ring within one array. BOUNCE and EFFORT are running sums modulo 2**16,
# so a mean over any span costs one subtraction.
SIZE = const(0)  # root mean square of the acceleration, in mg
BOUNCE = const(256)  # leaky integral of SIZE less its mean: the speed of rise and fall
EFFORT = const(512)  # distance of SIZE from 1 g

# Slots of the state. None may go negative: a 64-bit MicroPython reads a ptr32 as unsigned.
_POSITION = const(0)
_SQUARES = const(1)
_LEVEL = const(2)
_SPEED = const(3)
_BOUNCE_SUM = const(4)
_EFFORT_SUM = const(5)
_ZERO_SPEED = const(1 << 16)


class Trace:
    def __init__(self) -> None:
        self._ring = array("H", [1000] * _ENTRIES + [0] * (2 * _ENTRIES))
        self._state = array("i", (0, 0, 1000 << 4, _ZERO_SPEED, 0, 0))

    @micropython.viper
    def record(self, samples: ptr16, count: int):  # noqa: ANN201
        state = ptr32(self._state)
        at = 0
        while count:
            count -= 1
            x = (samples[at] ^ 0x8000) - 0x8000
            y = (samples[at + 1] ^ 0x8000) - 0x8000
            z = (samples[at + 2] ^ 0x8000) - 0x8000
            at += 3
            squares = state[_SQUARES] + x * x + y * y + z * z
            position = (state[_POSITION] + 1) & (4 * _ENTRIES - 1)
            state[_POSITION] = position
            if position & 3:
                state[_SQUARES] = squares
                continue
            state[_SQUARES] = 0

            # Four samples at 4 counts a mg. Two rounds of Newton's method give the root, to
            # 2% from 0.3 g up.
            squares >>= 6
            size = (squares >> 11) + 513
            size = (size + squares // size) >> 1
            size = (size + squares // size) >> 1

            # The filters work in 16ths of a mg.
            swing = (size << 4) - state[_LEVEL]
            state[_LEVEL] += swing >> 3
            state[_SPEED] += (swing + _ZERO_SPEED - state[_SPEED]) >> 2
            bounce = state[_SPEED] - _ZERO_SPEED
            if bounce < 0:
                bounce = 0 - bounce
            effort = size - 1000
            if effort < 0:
                effort = 0 - effort
            bounce = state[_BOUNCE_SUM] = (state[_BOUNCE_SUM] + bounce) & 0x3FFFFF
            effort = state[_EFFORT_SUM] = (state[_EFFORT_SUM] + effort) & 0x3FFFF

            # The ring holds the sums in fours of a mg, so that 4 s of either fits 16 bits.
            ring = ptr16(self._ring)
            position >>= 2
            ring[position] = size
            ring[position + BOUNCE] = bounce >> 6
            ring[position + EFFORT] = effort >> 2

    def read(self, channel: int, age: int) -> int:
        """The newest entry that was complete `age` samples ago."""
        return self._ring[channel + ((self._state[_POSITION] - age) >> 2 & _LAST)]

    @micropython.viper
    def mean(self, channel: int, age: int, entries: int) -> int:
        """The mean of BOUNCE or EFFORT, in quarters of a mg, up to `age` samples ago."""
        if age > _OLDEST_AGE:
            age = _OLDEST_AGE
        ring = ptr16(self._ring)
        end = (ptr32(self._state)[_POSITION] - age) >> 2
        total = ring[channel + (end & _LAST)] - ring[channel + ((end - entries) & _LAST)]
        return ((total & 0xFFFF) << 4) // entries
