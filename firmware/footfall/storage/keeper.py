"""What is stored, and when.

The odometer changes all day, so it is a few bytes that littlefs keeps inside its directory, at
no erase for most saves. All that changes seldom is in the records.
"""

import json

from micropython import const

from footfall.storage.store import Store
from footfall.totals import Totals, check_ledger, decode_odometer, new_ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# A power cut may cost 5 minutes of walking. This leaves a margin for steps credited late.
_MOST_UNSAVED_MS = const(280_000)
_SLOWEST_STEP_MS = const(2000)
# It also saves soon after a walk ends, but rations those saves to make the flash last.
_STOPPED_MS = const(20_000)
_RATION_MS = const(30 * 60_000)
_MOST_RATIONS = const(4)


def _decode_records(payload: bytes) -> dict[str, Any]:
    try:
        records = json.loads(payload.decode())
        check_ledger(records["ledger"])
        records["settings"].get("")
    except (AttributeError, KeyError, TypeError, RuntimeError):
        raise ValueError
    return records


class Keeper:
    def __init__(self, note_fault: Callable[..., None]) -> None:
        self._odometer_store = Store("odometer", decode_odometer, note_fault)
        self._records_store = Store("records", _decode_records, note_fault)
        odometer, stored = self._odometer_store.value or [0] * 8, self._records_store.value
        self.records = stored or {"ledger": new_ledger(odometer), "settings": {}}
        self.totals = Totals(odometer, self.records["ledger"])
        self.totals.ledger_changed = not stored
        self.saves = 0
        # Set after changing `records`, and cleared once they are stored.
        self.records_changed = False
        self._saved = self.totals.lifetime
        self._unsaved_ms = 0
        self._stopped_ms = 0
        self._ration_ms = _MOST_RATIONS * _RATION_MS
        self._retry_ms = 0

    def note(self, passed_ms: int, steps: int) -> None:
        self._retry_ms = max(self._retry_ms - passed_ms, 0)
        self._stopped_ms = min(self._stopped_ms + passed_ms, _MOST_UNSAVED_MS)
        self._ration_ms = min(self._ration_ms + passed_ms, _MOST_RATIONS * _RATION_MS)
        if steps:
            self._unsaved_ms += min(self._stopped_ms, steps * _SLOWEST_STEP_MS)
            self._stopped_ms = 0

    def due(self) -> bool:
        if self._retry_ms:
            return False
        if self.records_changed or self._unsaved_ms >= _MOST_UNSAVED_MS:
            return True
        if self._stopped_ms < _STOPPED_MS or self._ration_ms < _RATION_MS:
            return False
        if self.totals.lifetime != self._saved:
            self._ration_ms -= _RATION_MS
            return True
        return False

    def save(self, minute: int, drain: Callable[[], Any]) -> None:
        """Write what has changed. `drain` empties the sensor before flash holds up the CPU."""
        totals = self.totals
        # Cleared below, unless a write fails.
        self._retry_ms = _MOST_UNSAVED_MS
        odometer_due = totals.lifetime != self._saved
        try:
            if self.records_changed or (odometer_due and totals.ledger_changed):
                payload = json.dumps(self.records, separators=(",", ":")).encode()
                drain()
                self._records_store.save(payload)
                self.records_changed = totals.ledger_changed = False
                odometer_due = True  # for its clock, which must not be behind the ledger's day
        finally:
            # Even on a disk too full for the records, the odometer usually fits.
            if odometer_due:
                drain()
                self._odometer_store.save(totals.encode_odometer(minute))
                self._saved = totals.lifetime
                self.saves += 1
        self._unsaved_ms = self._retry_ms = 0
