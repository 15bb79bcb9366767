"""Runs the parts in turn, so that no failure in one stops another."""

import gc
import io
import sys
import time

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from footfall.pedometer import Pedometer

_FIRST_RETRY_MS = const(250)
_LAST_RETRY_MS = const(32_000)
_CRASH_CHARACTERS = const(400)
# A part that keeps failing must not wear out the flash with its tracebacks.
_CRASH_SAVE_S = const(3600)


class _Slot:
    """A part, made on first use so that making it can be tried again too."""

    def __init__(self, name: str, make: Callable[[Pedometer], Any]) -> None:
        self.name = name
        self.make = make
        self.part: Any = None
        self.deep_sleep_ok: Callable[[], bool] | None = None
        self.retry_ms = 0  # 0 while it works
        self.failed_at_ms = 0


class Supervisor:
    def __init__(self, pedometer: Pedometer) -> None:
        self._pedometer = pedometer
        self._slots: list[_Slot] = []
        self._crash_save_at_s = 0

    def add(self, name: str, make: Callable[[Pedometer], Any]) -> None:
        self._slots.append(_Slot(name, make))

    def poll(self, longest_ms: int) -> tuple[int, bool]:
        """Give each part a turn. Return how long to sleep, and whether it may be deeply."""
        pedometer = self._pedometer
        wait_ms, deep = longest_ms, True
        for slot in self._slots:
            now_ms = time.ticks_ms()
            due_ms = slot.retry_ms and slot.retry_ms - time.ticks_diff(now_ms, slot.failed_at_ms)
            if due_ms <= 0:
                try:
                    due_ms = self._turn(slot, now_ms)
                except Exception as error:
                    slot.retry_ms = due_ms = min(
                        2 * slot.retry_ms or _FIRST_RETRY_MS, _LAST_RETRY_MS
                    )
                    slot.failed_at_ms = now_ms
                    self.note_error(slot.name, error)
            if due_ms < wait_ms:
                wait_ms = due_ms
            if deep and slot.deep_sleep_ok:
                deep = slot.deep_sleep_ok()
        if tap_error := pedometer.counter.tap_error:
            pedometer.counter.tap_error = None
            self.note_error("tap", tap_error)
            pedometer.note_fault(None, "tap carries on", "tap")
        return wait_ms, deep

    def _turn(self, slot: _Slot, now_ms: int) -> int:
        if slot.part is None:
            slot.part = slot.make(self._pedometer)
            slot.deep_sleep_ok = getattr(slot.part, "deep_sleep_ok", None)
        due_ms = slot.part.poll(now_ms)
        if slot.retry_ms:
            slot.retry_ms = 0
            self._pedometer.note_fault(None, slot.name + " works again", slot.name)
        return due_ms

    def note_error(self, source: str, error: Exception) -> None:
        gc.collect()
        name = "out_of_memory" if isinstance(error, MemoryError) else source + "_error"
        try:
            self._pedometer.note_fault(name, "%s: %r" % (source, error), source)
            # An OSError is a part's way to say that its hardware is missing, and no crash.
            if not isinstance(error, OSError):
                text = io.StringIO()
                sys.print_exception(error, text)
                self.note_crash(text.getvalue())
        except MemoryError:
            pass  # The part will fail again, or has recovered.

    def note_crash(self, text: str) -> None:
        pedometer = self._pedometer
        when = pedometer.clock.text() or "%d s after starting" % pedometer.clock.uptime_s
        pedometer.records["crash"] = when + "\n" + text[-_CRASH_CHARACTERS:].strip()
        if pedometer.clock.uptime_s >= self._crash_save_at_s:
            self._crash_save_at_s = pedometer.clock.uptime_s + _CRASH_SAVE_S
            pedometer.keeper.records_changed = True

    def close(self) -> None:
        for slot in self._slots:
            try:
                if hasattr(slot.part, "close"):
                    slot.part.close()
            except Exception as error:
                sys.print_exception(error)
