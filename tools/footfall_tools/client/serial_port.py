"""A serial port, or a `socket://HOST:PORT` that stands for one."""

import contextlib

import serial

from footfall_tools.build.ports import why_not_open
from footfall_tools.client.transport import LinkLostError, Transport
from footfall_tools.errors import FootfallError

_BAUD = 115_200
_WRITE_TIMEOUT_S = 5
_READ_BYTES = 4096
# Changing a port's timeout sets the whole port up again, so it stays at one short value.
_POLL_S = 0.02


class SerialTransport(Transport):
    def __init__(self, port: str) -> None:
        self.name = port
        try:
            self._port = serial.serial_for_url(
                port, _BAUD, timeout=_POLL_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
            )
        except (OSError, ValueError):
            raise FootfallError(why_not_open(port)) from None

    def read(self, timeout_s: float) -> bytes:
        deadline_s = self.now_s() + timeout_s
        try:
            while not (data := self._port.read(1)):
                if self.now_s() >= deadline_s:
                    return b""
        except OSError:
            raise self._lost() from None
        # Byte by byte for a socket, whose in_waiting is 0 or 1: pyserial discards what a longer
        # read has gathered if the link ends during it. The next call reports that end.
        with contextlib.suppress(OSError):
            while len(data) < _READ_BYTES and (waiting := self._port.in_waiting):
                data += self._port.read(waiting)
        return data

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError:
            raise self._lost() from None

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._port.close()

    def _lost(self) -> LinkLostError:
        return LinkLostError(f"lost the connection to {self.name}")
