"""One versioned, checksummed record, written to each slot in turn. The newest good one counts."""

import struct
from binascii import crc32

from micropython import const

from footfall.storage.slots import SECTOR_BYTES, open_slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

FORMAT_VERSION = const(1)
# Every version keeps this frame, so that an older one can tell newer data from damage:
# magic, version, sequence number, payload length; the payload; a CRC-32 of all that.
_HEAD = "<2sBIH"
_HEAD_BYTES = const(9)
_CRC_BYTES = const(4)
_MAGIC = b"FF"


def pack_record(sequence: int, payload: bytes) -> bytes:
    body = struct.pack(_HEAD, _MAGIC, FORMAT_VERSION, sequence, len(payload)) + payload
    return body + struct.pack("<I", crc32(body))


def unpack_record(record: bytes) -> tuple[int, int, bytes]:
    """Return the version, the sequence number and the payload."""
    if len(record) >= _HEAD_BYTES:
        magic, version, sequence, length = struct.unpack_from(_HEAD, record)
        end = _HEAD_BYTES + length
        if magic == _MAGIC and record[end : end + _CRC_BYTES] == struct.pack(
            "<I", crc32(record[:end])
        ):
            return version, sequence, record[_HEAD_BYTES:end]
    raise ValueError


class Store:
    def __init__(
        self, name: str, decode: Callable[[bytes], Any], note_fault: Callable[..., None]
    ) -> None:
        """Load the record into `value`, None if there is none. `decode` raises ValueError."""
        self._name = name
        self._note_fault = note_fault
        self._sequence = 0
        self._newest = -1
        self._damaged: list[int] = []
        # Why nothing may be written: what is there might be better than what we have.
        self._refusal = ""
        self.value: Any = None
        try:
            self._slots = open_slots(name)
            self._load(decode)
        except OSError as error:
            self._refusal = "cannot be opened (%s); restart to try again" % error
        if self._refusal:
            self._fault("storage_locked", self._refusal + ". Counting goes on, but is not saved")

    def _load(self, decode: Callable[[bytes], Any]) -> None:
        for slot in range(self._slots.count):
            record = self._slots.read(slot)
            if not record:
                continue
            try:
                version, sequence, payload = unpack_record(record)
                if version > FORMAT_VERSION:
                    self._refusal = "is in the newer format %d; install a newer Footfall" % version
                elif sequence > self._sequence:
                    self.value = decode(payload)
                    self._sequence, self._newest = sequence, slot
            except ValueError:
                self._damaged.append(slot)
        # Damage further round a ring is from an earlier start, and cost nothing recent.
        following = (self._newest + 1) % self._slots.count
        if self._damaged and (self.value is None or following in self._damaged):
            using = "starting afresh" if self.value is None else "using the last good one"
            self._fault("storage_damaged", "has a damaged copy, which is kept; " + using)

    def save(self, payload: bytes) -> None:
        if self._refusal:
            raise OSError(self._name + " " + self._refusal)
        record = pack_record(self._sequence + 1, payload)
        try:
            if len(record) > SECTOR_BYTES:
                raise OSError("too long")
            slot = self._next_slot()
            self._slots.write(slot, record)
        except OSError as error:
            text = "cannot be saved (%s); is the disk full? Counting goes on" % error
            self._fault("storage_failed", text)
            raise OSError(self._name + " " + text)
        self._sequence, self._newest = self._sequence + 1, slot
        self._note_fault(None, self._name + " is saved", self._name)

    def _next_slot(self) -> int:
        count = self._slots.count
        order = [(self._newest + step) % count for step in range(1, count)]
        for slot in order:
            if slot not in self._damaged:
                return slot
        if count > 2 and self._newest >= 0:
            # A ring fills up only with saves cut short, which the good record has replaced.
            # Copying them would put the directory at risk.
            self._damaged = []
        else:
            with open(self._name + ".bad", "ab") as file:
                file.write(self._slots.read(order[0]))
            self._damaged.remove(order[0])
        return order[0]

    def _fault(self, name: str, text: str) -> None:
        self._note_fault(name, self._name + " " + text, self._name)
