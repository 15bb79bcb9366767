"""Runs the parts in turn, so that no failure in one stops another."""

import gc
import sys
import time

from micropython import const

from footfall.port import shielded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from footfall.pedometer import Pedometer

_FIRST_RETRY_MS = const(250)
_LAST_RETRY_MS = const(32_000)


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
                    self._note_error(slot.name, error)
            if due_ms < wait_ms:
                wait_ms = due_ms
            if deep and slot.deep_sleep_ok:
                deep = slot.deep_sleep_ok()
        if tap_error := pedometer.counter.tap_error:
            pedometer.counter.tap_error = None
            self._note_error("tap", tap_error)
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

    def _note_error(self, source: str, error: Exception) -> None:
        shielded(gc.collect)
        name = "out_of_memory" if isinstance(error, MemoryError) else source + "_error"
        try:
            self._pedometer.note_fault(name, "%s: %r" % (source, error), source)
            self._pedometer.crashes.note_error(error)
        except MemoryError:
            pass  # The part will fail again, or has recovered.

    def close(self) -> None:
        for slot in self._slots:
            try:
                if hasattr(slot.part, "close"):
                    slot.part.close()
            except Exception as error:
                sys.print_exception(error)
