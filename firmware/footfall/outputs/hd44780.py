"""A 16x2 HD44780 LCD behind the usual PCF8574 backpack."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from machine import I2C

COLUMNS = const(16)

# The backpack's pins: P0 RS, P1 R/W, P2 E, P3 backlight, P4-P7 data.
_DATA = const(0x01)
_ENABLE = const(0x04)
_BACKLIGHT = const(0x08)

_ENTRY_RIGHTWARD = const(0x06)
_DISPLAY_ON = const(0x0C)
_FOUR_BITS_TWO_LINES = const(0x28)
_SET_ADDRESS = const(0x80)
_SECOND_ROW = const(0x40)


def _strobes(value: int, mode: int) -> bytes:
    """Both halves of a byte. RS must settle before E rises, and the data before it falls."""
    high = value & 0xF0 | mode | _BACKLIGHT
    low = value << 4 & 0xF0 | mode | _BACKLIGHT
    return bytes((high, high | _ENABLE, high, low | _ENABLE, low))


class Hd44780:
    def __init__(self, i2c: I2C, address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._rows = [b"", b""]

    def start(self) -> Iterator[int]:
        """Reset it from any state. Yields the ms to wait between steps, and never sleeps."""
        self._rows = [b"", b""]
        yield 50
        # Three 8-bit commands bring it into step, even from between the halves of a byte.
        for half in (0x30, 0x30, 0x30, 0x20):
            self._send(_strobes(half, 0)[:3])
            yield 6
        for command in (_FOUR_BITS_TWO_LINES, _ENTRY_RIGHTWARD, _DISPLAY_ON):
            self._send(_strobes(command, 0))

    def show(self, row: int, text: bytes) -> None:
        """At 100 kHz each byte on the bus outlasts the 37 us that a character takes."""
        text = (text + b" " * COLUMNS)[:COLUMNS]
        if text != self._rows[row]:
            data = _strobes(_SET_ADDRESS | row * _SECOND_ROW, 0)
            for character in text:
                data += _strobes(character, _DATA)
            self._send(data)
            self._rows[row] = text

    def _send(self, data: bytes) -> None:
        try:
            self._i2c.writeto(self._address, data)
        except OSError:
            raise OSError(
                "expected an LCD at 0x%02X, saw no answer; check LCD_ADDRESS, SDA, SCL and power"
                % self._address
            )
