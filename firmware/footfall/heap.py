"""Keeps allocation quick by collecting garbage early.

MicroPython takes the first gap that fits. For a while after a collection that is near the start
of the heap, where the loader's window was. Left to fill, the heap makes each allocation a long
search, and walking takes half as much waking time again.
"""

import gc
import time

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from footfall.pedometer import Pedometer

_EVERY_MS = const(20_000)
_IDLE_MS = const(60_000)


class HeapSweeper:
    def __init__(self, pedometer: Pedometer) -> None:
        self._pump = pedometer.pump
        self._swept_ms = time.ticks_ms()

    def poll(self, now_ms: int) -> int:
        if not self._pump.resting and not 0 <= time.ticks_diff(now_ms, self._swept_ms) < _EVERY_MS:
            self._swept_ms = now_ms
            gc.collect()
        return _IDLE_MS
