"""Moving samples from a chip's FIFO to the sink, accounting for each, and resting when still."""

import time

from micropython import const

from footfall.sensors.chip import CHUNK_SAMPLES, CORRUPT
from footfall.sensors.faults import SensorError
from footfall.sensors.spread import Spread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Protocol

    from footfall.sensors.chip import Chip

    class Sink(Protocol):
        def feed(self, samples: array[int], count: int) -> None: ...
        def idle(self) -> bool: ...
        def restart(self) -> None: ...


_WINDOW_SAMPLES = const(160)  # for stillness, stuck axes and the rate; an ADXL367's FIFO holds it
# Across a shorter gap the engine carries on, and keeps the steps that it has yet to credit.
_RESTART_GAP_SAMPLES = const(50)
_FALSE_ALARMS = const(4)  # more in a window, and the watermark wakes us less than activity does
_UNTIMED = const(-1)


class Stream:
    """The caller must keep `drain` from running inside any other method.

    The drain's methods have few locals, because MicroPython puts a larger frame on the heap.
    """

    chip: "Chip"  # from the first `begin`

    def __init__(self, sink: "Sink") -> None:
        self._sink = sink
        self._spread = Spread()
        self.running = False
        self.resting = False
        self.rate_millihz = 50_000
        self.rate_measured = False
        self.drained_ms = time.ticks_ms()  # when the FIFO last gave samples
        self.fresh_samples = 0  # the caller takes these into a total, which may allocate
        self.lost_samples = 0
        self.gap_samples = 0  # lost since the last good one
        self.mishap: SensorError | None = None  # a fault that passes once samples flow again
        self.stuck_axis: SensorError | None = None
        self.chip_fault: SensorError | None = None
        self.samples_since_mishap = 0
        self._unread = 0
        self._distrusted = 0  # valid samples to throw away before any is believed again

    def begin(self, chip: "Chip") -> None:
        """Start `chip` afresh, and read from it from now on."""
        chip.start()
        self.chip = chip
        self._set_resting(False)
        self.gap_samples = 0
        self.running = True

    def stop(self) -> None:
        self.running = False
        self.count_outage()

    def note(self, mishap: SensorError) -> None:
        self.mishap = mishap
        self.samples_since_mishap = 0
        if self._unread:  # the read that failed may have taken them from the FIFO
            self._lose(self._unread)
            self._unread = 0

    def drain(self) -> int:
        """Feed the sink all that the FIFO holds; return how much that was. Does not allocate."""
        chip = self.chip
        if self.resting:
            chip.clear_activity()
        left = count = chip.waiting()
        if count <= 0:
            if count == CORRUPT:
                self._note_corruption()
            return 0
        self._account_for(count)
        while left > CHUNK_SAMPLES:
            self._move(CHUNK_SAMPLES)
            left -= CHUNK_SAMPLES
        self._move(left)
        if self.resting:
            # The first comparison after standby is not referenced, so an alarm proves nothing.
            if count < chip.FULL:
                self._alarms += 1
            if self._moved() or self._alarms > _FALSE_ALARMS:
                self.rest(False)
        return count

    def judge_window(self, may_rest: bool) -> None:
        """After each window of samples, check the chip, and rest if all is still."""
        if self._spread.count < _WINDOW_SAMPLES:
            return
        self.chip.verify()
        known_fault = self.chip_fault
        self.chip_fault = self.chip.review(self._spread)
        # An offset that has only now been corrected held its axis at the rail.
        self.stuck_axis = self._spread.stuck_axis() if self.chip_fault == known_fault else None
        still = not self._moved() and self._sink.idle()
        if still and self.stuck_axis:
            self.begin(self.chip)  # it may help, and just now it costs no steps
            return
        # Late bursts show that INT1 does not wake this board, so activity would not either.
        rest = still and may_rest and (self._prompt or self.resting)
        self._begin_window()
        self.rest(rest)

    def rest(self, resting: bool) -> None:
        if resting != self.resting:
            self._set_resting(resting)
            self.chip.rest(resting)

    def count_outage(self) -> None:
        """Count what a chip that is out of action should have given by now."""
        if not self.resting:
            self._lose(self._samples_due())
        self._set_resting(False)

    def _set_resting(self, resting: bool) -> None:
        self.resting = resting
        self.drained_ms = time.ticks_ms()
        self._timed_samples = _UNTIMED
        self._begin_window()

    def _begin_window(self) -> None:
        self._spread.clear()
        self._alarms = 0
        self._prompt = True

    def _account_for(self, count: int) -> None:
        """Compare what the FIFO holds with the time gone by."""
        now_ms = time.ticks_ms()
        if count > 2 * self.chip.WATERMARK:
            self._prompt = False
            if count >= self.chip.FULL and not self.resting:
                self._note_overrun(self._samples_due() - count)
        self.drained_ms = now_ms
        if self._timed_samples != _UNTIMED and not self.resting:
            self._timed_samples += count
            if self._timed_samples < _WINDOW_SAMPLES:
                return
            elapsed_ms = time.ticks_diff(now_ms, self._timed_from_ms)
            self.rate_millihz = self._timed_samples * 1_000_000 // (elapsed_ms or 1)
            self.rate_measured = True
        self._timed_samples = 0
        self._timed_from_ms: int = now_ms

    def _move(self, count: int) -> None:
        self._unread = count
        whole = self.chip.read(count)
        self._unread = 0
        if whole == CORRUPT:
            self._lose(count)
            self._note_corruption()
        elif self._distrusted > 0:
            self._distrusted -= count
            self._lose(count)
        elif whole:
            self.gap_samples = 0
            self.fresh_samples += whole
            if self.mishap:
                self.samples_since_mishap += whole
            samples = self.chip.samples
            self._spread.add(samples, whole)
            self._sink.feed(samples, whole)

    def _moved(self) -> bool:
        return self._spread.widest() > self.chip.STILL_SPAN

    def _samples_due(self) -> int:
        elapsed_ms = time.ticks_diff(time.ticks_ms(), self.drained_ms)
        return (elapsed_ms * self.rate_millihz + 500_000) // 1_000_000

    def _lose(self, count: int) -> None:
        self.lost_samples += count
        self._timed_samples = _UNTIMED
        if self.gap_samples < _RESTART_GAP_SAMPLES <= self.gap_samples + count:
            self._sink.restart()
        self.gap_samples += count

    def _note_overrun(self, lost: int) -> None:
        if lost > 0:
            self._lose(lost)
            self.note(
                SensorError(
                    "overrun",
                    "room in the FIFO",
                    "%d samples lost" % lost,
                    "for code that blocks",
                )
            )

    def _note_corruption(self) -> None:
        if self.mishap:
            # Some garbled words look valid, and a run of such spikes could pass for steps.
            self._distrusted = _RESTART_GAP_SAMPLES
        self.note(
            SensorError("corrupt_data", "valid FIFO data", "nonsense", "for long or loose wires")
        )
