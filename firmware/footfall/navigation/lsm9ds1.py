"""The magnetometer of the LSM9DS1, on the first Nano 33 BLE Sense.

MicroPython's own driver would also run the gyroscope, which draws milliamps.
"""

from micropython import const

from footfall.navigation.compass import Compass

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

    from footfall.navigation.vectors import Vector

_WHO_AM_I = const(0x0F)
_CTRL_REG1 = const(0x20)
_STATUS = const(0x27)
_INCREMENT = const(0x80)
_ZYXDA = const(0x08)
_FULL_SCALE = const(28_500)  # 400 µT


class Lsm9ds1(Compass):
    ADDRESS = 0x1E

    def __init__(self, bus: I2C) -> None:
        super().__init__(bus)
        self._check_id(_WHO_AM_I, 0x3D)
        # Temperature-compensated, high performance, 10 Hz; 4 gauss; continuous; z likewise;
        # no update between the two bytes of a value.
        self._put(_CTRL_REG1 | _INCREMENT, b"\xd0\x00\x00\x08\x40")

    def read_ut(self) -> Vector:
        status, *counts = self._get(_STATUS | _INCREMENT, "<B3h")
        self._check_reading(status & _ZYXDA, max(map(abs, counts)) > _FULL_SCALE)
        return [count * 0.014 for count in counts]
