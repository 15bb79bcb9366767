"""The RP2040: Pico, Pico W and Nano RP2040 Connect."""

import time

import machine
from machine import UART, Pin
from micropython import const

import wiring
from footfall.ports.wakeup import wait_for_wake, wake, wake_on_input

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_WATCHDOG_MS = const(8300)
# Up to MicroPython 1.28, a watchdog that expires in lightsleep locks the chip up.
_LONGEST_SLEEP_MS = const(7500)
_WIRE_GRACE_MS = const(10_000)
_UART_CHUNK_BYTES = const(128)
_UART_CHUNK_MS = const(12)  # to send that many; nor is a shorter lightsleep worth its start-up

_WATCHDOG_CTRL = 0x40058000
_WATCHDOG_SCRATCH4 = 0x4005801C
_WATCHDOG_ARMED = 0x6AB73121  # the SDK's mark in SCRATCH4; `machine.reset` clears it

_watchdog: "machine.WDT | None" = None
_uart: "UART | None" = None
# When USB or the UART was last seen in use; None once that is long ago. A host needs a while
# after power-up to notice the board, so that counts too.
_wired_ms: "int | None" = time.ticks_ms()


class Watchdog:
    """Restarts the board when the main loop has not called `sleep` for 8.3 s."""

    def start(self) -> None:
        global _watchdog
        _watchdog = machine.WDT(timeout=_WATCHDOG_MS)

    def stop(self) -> None:
        """Leave the REPL in peace. MicroPython has no call for this, but the chip allows it."""
        global _watchdog
        _watchdog = None
        machine.mem32[_WATCHDOG_CTRL] = 0
        machine.mem32[_WATCHDOG_SCRATCH4] = 0


def _feed_watchdog() -> None:
    if _watchdog:
        _watchdog.feed()


def reset_reason() -> str:
    """Why the board started: "power", "reset" or "watchdog". Ask before starting the watchdog."""
    if machine.reset_cause() != machine.WDT_RESET:
        return "power"
    # The port makes deliberate resets with the watchdog too.
    return "watchdog" if machine.mem32[_WATCHDOG_SCRATCH4] == _WATCHDOG_ARMED else "reset"


def device_id() -> bytes:
    return machine.unique_id()


def on_rising_edge(pin: Pin, handler: "Callable[[Pin], None]") -> None:
    """Run `handler` from the scheduler. An edge that finds the queue full is dropped."""
    pin.irq(handler, Pin.IRQ_RISING)


def shielded(function: "Callable[..., object]", *arguments: object) -> None:
    """Just call it: on this port the radio's events come through the scheduler."""
    function(*arguments)


def open_uart() -> UART:
    global _uart
    _uart = UART(wiring.UART_ID, 115200, tx=Pin(wiring.UART_TX_PIN), rx=Pin(wiring.UART_RX_PIN))
    wake_on_input(_uart)
    return _uart


def uart_write(uart: UART, data: bytes) -> int:
    """Queue what surely fits in the transmit buffer, and return how many bytes that was."""
    if not uart.txdone():
        return 0
    return uart.write(data[:_UART_CHUNK_BYTES]) or 0


def sleep(wait_ms: int, deep: bool) -> None:
    """Wait, until `wake` or console input. With `deep`, stop the clocks if no wire needs them."""
    wait_ms = min(wait_ms, _LONGEST_SLEEP_MS)
    _feed_watchdog()
    if wiring.USB_SENSE_PIN is not None and not _wire_in_use() and deep:
        _sleep_deeply(wait_ms)
    else:
        wait_for_wake(wait_ms)
    _feed_watchdog()


def _sleep_deeply(wait_ms: int) -> None:
    end_ms = time.ticks_add(time.ticks_ms(), wait_ms)
    while wait_ms >= _UART_CHUNK_MS:
        if _uart and not _uart.txdone():
            if wait_for_wake(_UART_CHUNK_MS):
                return
        elif wait_for_wake(0):
            return
        else:
            machine.lightsleep(wait_ms)  # any interrupt ends it; without a timeout none would
        wait_ms = time.ticks_diff(end_ms, time.ticks_ms())
    wait_for_wake(wait_ms)


def _wire_in_use() -> bool:
    """Whether USB or the UART needs its clock. Whatever is plugged into RX holds it high."""
    global _wired_ms
    now_ms = time.ticks_ms()
    if _usb_power() or (_uart and Pin(wiring.UART_RX_PIN).value()):
        _wired_ms = now_ms
    elif _wired_ms is not None and time.ticks_diff(now_ms, _wired_ms) > _WIRE_GRACE_MS:
        _wired_ms = None
    return _wired_ms is not None


if wiring.USB_SENSE_PIN is not None:
    # The port starts UART and SPI on a 48 MHz clock, but lightsleep leaves them on the system
    # clock, 2.6 times too fast. Move them there before any rate is worked out.
    machine.freq(machine.freq(), machine.freq())  # type: ignore[call-overload]
    _usb_power = Pin(wiring.USB_SENSE_PIN, Pin.IN)
    # The interrupt ends a lightsleep, so USB has its clock before the host first speaks.
    on_rising_edge(_usb_power, wake)
