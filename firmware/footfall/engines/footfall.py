"""The default engine: cycle detectors propose counts, and a small network chooses among them.

Samples are gathered into windows of 0.64 s. Each window is judged 2.7 s after it ends, with
what came before and after it in view. docs/accuracy.md describes the method and its scores.
"""

from array import array

import micropython
from micropython import const

from footfall.engines.base import BaseEngine
from footfall.engines.footfall_bouts import BOUT_WORDS, credit, end_bout
from footfall.engines.footfall_network import CELL_BYTES, INPUTS_AT, forget, judge
from footfall.engines.footfall_observer import OBSERVER_BYTES, observe
from footfall.engines.footfall_weights import BIASES, WEIGHTS

# The observer's memory starts with the window and two bytes about it.
_WINDOW_BYTES = const(192)
_WAKEFULNESS = const(_WINDOW_BYTES)
_FILLED_BYTES = const(_WINDOW_BYTES + 2)
_WAKING = const(1)

# Places in `bout`.
_FIRST_AGE = const(0)
_LAST_AGE = const(1)
_CONFIRM_MS = const(2)

_SAMPLE_ZERO = const(8192)


@micropython.viper
def count_window(memory: ptr8, cells: ptr8, bout: ptr16, weights: ptr8) -> int:
    phase = int(observe(memory, uint(cells) + int(INPUTS_AT)))
    if not phase:
        return 0
    if phase == _WAKING:
        forget(cells)
        end_bout(bout)
    return int(credit(bout, judge(cells, weights)))


class Engine(BaseEngine):
    NAME = "footfall"
    # How much sure walking starts a bout. Its earlier steps are then credited too.
    PARAMETERS = {"confirm_ms": (1280, 0, 5000)}

    def __init__(self, profile: str = "wrist") -> None:
        super().__init__(profile)
        self._memory = bytearray(OBSERVER_BYTES)
        self._cells = bytearray(BIASES[profile] + bytes(CELL_BYTES - len(BIASES[profile])))
        self._bout = array("H", bytes(2 * BOUT_WORDS))
        self._first_age = self._last_age = 0
        self.restart()

    def restart(self) -> None:
        self._memory[_WAKEFULNESS] = self._memory[_FILLED_BYTES] = 0
        self._bout[_CONFIRM_MS] = self.parameters["confirm_ms"]

    @micropython.viper
    def feed(self, samples: ptr16, count: int) -> int:
        memory = ptr8(self._memory)
        filled = memory[_FILLED_BYTES]
        steps = 0
        while count > 0:
            count -= 1
            window = ptr16(uint(memory) + filled)
            window[0] = (samples[0] + _SAMPLE_ZERO) & 0x3FFF
            window[1] = (samples[1] + _SAMPLE_ZERO) & 0x3FFF
            window[2] = (samples[2] + _SAMPLE_ZERO) & 0x3FFF
            samples = ptr16(uint(samples) + 6)
            filled += 6
            if filled == _WINDOW_BYTES:
                filled = 0
                credited = int(count_window(memory, self._cells, self._bout, WEIGHTS))
                if credited:
                    bout = ptr16(self._bout)
                    if not steps:
                        self._first_age = bout[_FIRST_AGE] + count
                    self._last_age = bout[_LAST_AGE] + count
                    steps += credited
        memory[_FILLED_BYTES] = filled
        return steps

    def first_step_age(self) -> int:
        return self._first_age

    def last_step_age(self) -> int:
        return self._last_age

    def idle(self) -> bool:
        return not self._memory[_WAKEFULNESS]

    def state_bytes(self) -> int:
        return OBSERVER_BYTES + CELL_BYTES + 2 * BOUT_WORDS
