"""Where a burst of samples goes: the engine, then the meter, then any taps.

This runs in the INT1 drain, so it allocates nothing. Its counters only go up, modulo WRAP:
the main loop takes differences, and so needs no lock.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from footfall.engines.base import BaseEngine
    from footfall.measures.meter import Meter

WRAP = const(1 << 28)


class Counter:
    def __init__(self, engine: BaseEngine, meter: Meter) -> None:
        self.engine = engine
        self.meter = meter
        self.steps = 0
        self.paused = False
        self.taps: list[Callable[[array, int, int], None]] = []
        # A tap's last exception, for the main loop to report.
        self.tap_error: Exception | None = None

    def feed(self, samples: array, count: int) -> None:
        engine = self.engine
        steps = engine.feed(samples, count)
        if steps and not self.paused:
            self.steps = (self.steps + steps) & (WRAP - 1)
            self.meter.feed(samples, count, steps, engine.first_step_age(), engine.last_step_age())
        else:
            steps = 0
            self.meter.feed(samples, count, 0, 0, 0)
        for tap in self.taps:
            try:
                tap(samples, count, steps)
            except Exception as error:
                self.tap_error = error

    def idle(self) -> bool:
        # The meter needs samples to see that the walk has ended.
        return self.engine.idle() and not self.meter.cadence_spm

    def restart(self) -> None:
        self.engine.restart()
        self.meter.restart()
