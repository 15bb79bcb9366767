"""The INT1 line: its handler, and standing in for edges that never came."""

import time

from machine import Pin
from micropython import const, stack_use

import wiring
from footfall.port import on_rising_edge, wake
from footfall.sensors.faults import SensorError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from footfall.sensors.stream import Stream

_FALL_US = const(200)  # the ADXL367 takes about 120 to lower the line
# The C stack has 8 KB and a drain takes up to 3.1, which is too much on top of a flash write.
_DEEPEST_STACK_BYTES = const(4400)


class Line:
    """Drains `stream` when INT1 rises. Main code sets `busy` while it uses the chip itself."""

    def __init__(self, stream: "Stream") -> None:
        self.busy = False
        self.edge_waiting = False  # INT1 rose, and the drain was left to `catch_up`
        self.error: BaseException | None = None  # caught in the handler, for main code to raise
        self.fault: SensorError | None = None
        self.missed_edges = 0
        self._stream = stream
        self._pin = Pin(wiring.INT1_PIN, Pin.IN, Pin.PULL_DOWN)
        on_rising_edge(self._pin, self._on_edge)

    def catch_up(self, overdue: bool) -> None:
        """Drain if the handler should have and has not, and work out why not."""
        stream = self._stream
        was_high = self._pin()
        if not (was_high or overdue or self.edge_waiting):
            return
        edge, self.edge_waiting = self.edge_waiting, False
        resting = stream.resting
        count = self._drain(edge)
        if edge or self.edge_waiting:
            return
        time.sleep_us(_FALL_US)
        if self._pin():
            if resting:
                stream.rest(False)  # it may be more activity; the watermark will tell
            else:
                self._blame("int1_high", "low", "high")
        elif was_high:
            self.missed_edges += 1
        elif count > 2 * stream.chip.WATERMARK and not resting:
            self._blame("int1_low", "high", "low")

    def close(self) -> None:
        self._pin.irq(None)

    def _on_edge(self, _pin: Pin) -> None:
        # The scheduler prints and forgets whatever escapes, even a Ctrl-C.
        try:
            stream = self._stream
            if (
                self.busy
                or stack_use() > _DEEPEST_STACK_BYTES
                or (
                    # From 1.29 this port runs handlers in the middle of another part's transfer.
                    wiring.PORT == "nrf"
                    and wiring.SENSOR_BUS == "i2c"
                    and (wiring.LCD_ADDRESS or wiring.COMPASS)
                )
            ):
                self.edge_waiting = True
                wake()
            elif stream.running:
                resting = stream.resting
                self._drain(True)
                if resting or stream.mishap or self.fault:
                    wake()
            return  # from inside the try: leaving it by a branch could raise a Ctrl-C
        except BaseException as error:
            self.error = error
            wake()

    def _drain(self, after_edge: bool) -> int:
        """INT1 is a level: unless it falls, there will be no next edge."""
        stream = self._stream
        count = stream.drain()
        if count >= stream.chip.WATERMARK:
            if after_edge:
                self.fault = None
            if self._pin():
                stream.drain()  # should that not do it either, `catch_up` will
        return count

    def _blame(self, name: str, expected: str, seen: str) -> None:
        self.fault = SensorError(
            name,
            "INT1 to go " + expected,
            "it stay " + seen,
            "the wire from INT1 to pin %s (counting goes on, by polling)" % wiring.INT1_PIN,
        )
