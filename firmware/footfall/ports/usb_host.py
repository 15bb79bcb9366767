"""Tells when the USB host has gone to sleep, or the cable was pulled with a terminal open.

The USB stack then still offers to take output but never sends it. Once its buffer is full, a write
spins for half a second with no handlers run, or for ever up to MicroPython 1.26.
"""

import time

from machine import mem32
from micropython import const

import wiring

# The number of the last frame, of which a host sends one each millisecond: FRAMECNTR or SOF_RD.
_FRAME_REGISTER = 0x40027520 if wiring.PORT == "nrf" else 0x50110048
_OVER_A_FRAME_US = const(1200)


class UsbHost:
    def __init__(self) -> None:
        self._frame = mem32[_FRAME_REGISTER]
        # Until frames have come there is no host to lose, and writing is harmless.
        self._seen = self._gone = False

    def gone(self) -> bool:
        frame = mem32[_FRAME_REGISTER]
        if frame != self._frame or (self._seen and not self._gone):
            self._seen = True
            start_us = time.ticks_us()
            while (
                self._still(frame) and time.ticks_diff(time.ticks_us(), start_us) < _OVER_A_FRAME_US
            ):
                pass
            self._gone = self._still(frame)
        return self._gone

    def _still(self, frame: int) -> bool:
        self._frame = mem32[_FRAME_REGISTER]
        return self._frame == frame
