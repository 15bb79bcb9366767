"""The BMM150, on the Nano 33 BLE Sense Rev2.

MicroPython's own driver reads the signed trim values as unsigned, and sleeps while it waits.
"""

import time

from micropython import const

from footfall.navigation.compass import Compass

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

    from footfall.navigation.vectors import Vector

_CHIP_ID = const(0x40)
_DATA = const(0x42)
_POWER = const(0x4B)
_MODE = const(0x4C)
_REPEATS_XY = const(0x51)
_REPEATS_Z = const(0x52)
_TRIM_X1 = const(0x5D)
_TRIM_Z4 = const(0x62)
_TRIM_Z2 = const(0x68)
_OVERFLOW_XY = const(-4096)
_OVERFLOW_Z = const(-16384)


class Bmm150(Compass):
    ADDRESS = 0x10

    def __init__(self, bus: I2C) -> None:
        super().__init__(bus)
        # Until 3 ms after this, no other register answers.
        self._put(_POWER, b"\x01")
        time.sleep_ms(4)
        self._check_id(_CHIP_ID, 0x32)
        self._trim = (
            self._get(_TRIM_X1, "bb") + self._get(_TRIM_Z4, "<hbb") + self._get(_TRIM_Z2, "<hHHhbB")
        )
        # The data sheet's "regular" preset, then normal mode at 10 Hz.
        self._put(_REPEATS_XY, b"\x04")
        self._put(_REPEATS_Z, b"\x0e")
        self._put(_MODE, b"\x00")

    def read_ut(self) -> Vector:
        x, y, z, status = self._get(_DATA, "<3hH")
        x, y, z, hall = x >> 3, y >> 3, z >> 1, status >> 2
        self._check_reading(status & 1 and hall, _OVERFLOW_XY in (x, y) or z == _OVERFLOW_Z)
        # The Hall plate's resistance stands for the temperature; the trims are the factory's.
        x1, y1, z4, x2, y2, z2, z1, xyz1, z3, xy2, xy1 = self._trim
        xyz1 &= 0x7FFF
        drift = xyz1 / hall - 1
        gain = (256 + drift * (xy1 + drift * xy2)) / 131072
        return (
            x * gain * (x2 + 160) + x1 / 2,
            y * gain * (y2 + 160) + y1 / 2,
            ((z - z4) * 2048 - z3 * (hall - xyz1) / 64) / (z2 + z1 * hall / 32768),
        )
