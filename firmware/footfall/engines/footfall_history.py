"""The default engine's record of its last 8 windows, from which the network's inputs are drawn.

A record holds the logs of the signals' energies, the logs of the detectors' energies, the
detectors' half cycles, and 1 if the sensor moved. Age 0 is the newest; age 4 is being judged.
"""

import micropython
from micropython import const

_RECORD_BYTES = const(32)
_RING_MASK = const(255)
HISTORY_BYTES = const(_RING_MASK + 1)
ENERGY_WORDS = const(18)

# Rows of: place in a record, youngest age, how many ages to add up, gain in 1/16.
SUMMARIES = (
    b"\x00\x00\x01\x18"
    b"\x00\x01\x01\x18"
    b"\x00\x02\x01\x18"
    b"\x00\x03\x01\x18"
    b"\x00\x04\x01\x18"
    b"\x00\x05\x01\x18"
    b"\x00\x06\x01\x18"
    b"\x05\x00\x02\x0c"
    b"\x05\x02\x02\x0c"
    b"\x05\x04\x01\x18"
    b"\x05\x05\x02\x0c"
    b"\x01\x02\x04\x06"
    b"\x02\x02\x04\x06"
    b"\x03\x02\x04\x06"
    b"\x04\x02\x04\x06"
    b"\x06\x02\x04\x06"
    b"\x06\x04\x01\x18"
    b"\x06\x00\x02\x0c"
    b"\x07\x00\x02\x0c"
    b"\x07\x02\x02\x0c"
    b"\x07\x04\x02\x0c"
    b"\x08\x02\x04\x06"
    b"\x09\x02\x04\x06"
    b"\x0a\x02\x04\x06"
    b"\x0b\x02\x04\x06"
    b"\x0c\x02\x04\x06"
    b"\x0d\x02\x04\x06"
    b"\x0e\x02\x04\x06"
    b"\x0f\x02\x04\x06"
    b"\x10\x02\x04\x06"
    b"\x12\x00\x08\x40"
    b"\x13\x00\x08\x50"
    b"\x14\x00\x08\x60"
    b"\x15\x00\x08\x60"
    b"\x16\x00\x08\x80"
    b"\x17\x00\x08\xa0"
    b"\x18\x00\x08\xa0"
    b"\x19\x00\x08\x60"
    b"\x1a\x00\x08\xa0"
    b"\x12\x03\x03\xc0"
    b"\x13\x03\x03\xc0"
    b"\x14\x03\x03\xc0"
    b"\x15\x03\x03\xc0"
    b"\x16\x03\x03\xc0"
    b"\x17\x03\x03\xc0"
    b"\x18\x03\x03\xc0"
    b"\x19\x03\x03\xc0"
    b"\x1a\x03\x03\xc0"
    b"\x12\x04\x01\x20"
    b"\x13\x03\x01\x20"
    b"\x14\x04\x01\x20"
    b"\x15\x04\x01\x20"
    b"\x15\x04\x01\x40"
    b"\x16\x04\x01\x20"
    b"\x16\x03\x01\x40"
    b"\x17\x03\x01\x20"
    b"\x17\x03\x01\x40"
    b"\x18\x03\x01\x20"
    b"\x18\x03\x01\x40"
    b"\x19\x04\x01\x20"
    b"\x19\x03\x01\x40"
    b"\x1a\x03\x01\x40"
    b"\x1c\x04\x01\x80"
)
_ROW_BYTES = const(4)


@micropython.viper
def record_energies(energies: ptr32, record: ptr8):
    """Store each as a logarithm, with 8 to a doubling."""
    energy = 0
    for place in range(ENERGY_WORDS):
        energy = energies[place] + 8
        log = 0
        while energy > 255:
            energy >>= 4
            log += 32
        while energy > 15:
            energy >>= 1
            log += 8
        record[place] = log + energy


@micropython.viper
def summarise(row: ptr8, history: ptr8, newest: int, summaries: ptr8, count: int):
    for summary in range(count):
        at = newest + row[0] + row[1] * _RECORD_BYTES
        end = at + row[2] * _RECORD_BYTES
        total = 0
        while at < end:
            total += history[at & _RING_MASK]
            at += _RECORD_BYTES
        total = total * row[3] >> 4
        summaries[summary] = total if total < 255 else 255
        row = ptr8(uint(row) + _ROW_BYTES)
