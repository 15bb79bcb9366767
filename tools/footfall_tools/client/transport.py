"""A byte stream to a board: all that the client needs of serial, BLE or the simulator."""

import time
from abc import ABC, abstractmethod

from footfall_tools.errors import FootfallError


class LinkLostError(FootfallError):
    """The board was unplugged, went out of range or stopped answering."""


class Transport(ABC):
    """Making one connects, or raises FootfallError. After LinkLostError, make a new one."""

    name: str
    """What messages call the other end, such as `/dev/ttyACM0`."""

    @abstractmethod
    def read(self, timeout_s: float) -> bytes:
        """Whatever has arrived, waiting for the first byte; empty if none comes in time."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send all of it."""

    @abstractmethod
    def close(self) -> None:
        """Safe to call twice, and after the link is lost."""

    def now_s(self) -> float:
        """The clock that timeouts run on. A simulated board has its own."""
        return time.monotonic()
