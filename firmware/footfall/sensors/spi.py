"""Register access over SPI. The driver supplies its mode, rate and command bytes."""

from machine import Pin

import wiring
from footfall.port import open_spi

TYPE_CHECKING = False
if TYPE_CHECKING:
    from footfall.sensors.chip import Chip

# One chip-select line, so one place to look.
ADDRESSES = (0,)
WIRING_ADVICE = "power, SCK, MOSI, MISO and CS"


class Bus:
    """No method allocates or branches while CS is low.

    Scheduled handlers run only at branches, so none can stretch or split a transaction.
    """

    def __init__(self, driver: "type[Chip]", address: int) -> None:
        self._driver = driver
        self._select = Pin(wiring.CS_PIN, Pin.OUT, value=1)
        self._spi = open_spi(driver.SPI_HZ, driver.SPI_MODE)
        self._commands = (bytearray(1), bytearray(2))
        self._value = bytearray(b"\xff")
        # On the RP2040, SCK takes its idle level only once something has been sent.
        self._spi.write_readinto(self._value, self._value)

    def read(self, register: int, buffer: "bytearray | memoryview") -> None:
        command = self._command(self._driver.spi_command(register, True))
        self._select(0)
        self._spi.write_readinto(command, command)
        self._spi.readinto(buffer)
        self._select(1)

    def write(self, register: int, value: int) -> None:
        command = self._command(self._driver.spi_command(register, False))
        self._value[0] = value
        self._select(0)
        self._spi.write_readinto(command, command)
        self._spi.write_readinto(self._value, self._value)
        self._select(1)

    def recover(self) -> None:
        """Nothing to do: raising CS ends whatever went wrong."""

    def _command(self, code: int) -> bytearray:
        command = self._commands[code > 0xFF]
        command[0] = code >> 8
        command[-1] = code & 0xFF
        return command
