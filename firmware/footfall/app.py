"""The one place where the parts are joined.

chip -> INT1 -> pump -> counter (engine, meter) -> totals -> outputs
"""

import gc

import micropython
from micropython import const

import wiring
from footfall.console.commands import add_commands
from footfall.outputs.serial import UartSerial, UsbSerial
from footfall.pedometer import Pedometer
from footfall.port import Watchdog, shielded, sleep
from footfall.supervisor import Supervisor

_LONGEST_SLEEP_MS = const(60_000)
_SMALL_HEAP_BYTES = const(65_536)
_GARBAGE_BYTES = const(4096)


def _join_parts(pedometer: Pedometer) -> Supervisor:
    parts = Supervisor(pedometer)
    parts.add("pump", lambda _: pedometer.pump)
    parts.add("totals", lambda _: pedometer)
    parts.add("usb", UsbSerial)
    if wiring.UART_ID is not None:
        parts.add("uart", UartSerial)
    if wiring.PORT == "rp2":
        from footfall.heap import HeapSweeper

        parts.add("heap", HeapSweeper)
    if wiring.BLE:
        from footfall.outputs.ble.part import Ble

        parts.add("ble", Ble)
    if wiring.LCD_ADDRESS:
        from footfall.outputs.display import Display

        parts.add("lcd", Display)
    if wiring.BEEPER_PIN is not None:
        from footfall.outputs.beeper import Beeper

        parts.add("beeper", Beeper)
    if wiring.LOG_FOLDER:
        from footfall.outputs.logger import Logger

        parts.add("logger", Logger)
    if wiring.COMPASS:
        from footfall.navigation.part import Navigation

        parts.add("navigation", Navigation)
    return parts


def run() -> None:
    """Count until Ctrl-C."""
    micropython.alloc_emergency_exception_buf(128)
    # In a small heap, collect early, so that garbage never breaks up the block that a save needs.
    # Under ubluepy the radio's back end chooses when it is safe to collect.
    if wiring.BLE != "ubluepy":  # noqa: SIM102 - the build drops this branch
        if gc.mem_free() < _SMALL_HEAP_BYTES:
            gc.threshold(_GARBAGE_BYTES)
    pedometer = Pedometer()
    add_commands(pedometer)
    parts = _join_parts(pedometer)
    if pedometer.reset_reason == "watchdog":
        pedometer.faults.counts["watchdog"] = 1
        pedometer.crashes.note("the watchdog restarted the board")
    watchdog = Watchdog()
    try:
        # The first turn makes the parts, and a radio can take longer than the watchdog allows.
        parts.poll(0)
        if wiring.WATCHDOG:
            watchdog.start()
        while True:
            try:
                wait_ms, deep = parts.poll(_LONGEST_SLEEP_MS)
                sleep(wait_ms, deep)  # which feeds the watchdog
            except MemoryError:
                shielded(gc.collect)
    except KeyboardInterrupt:
        pass
    finally:
        watchdog.stop()
        try:
            pedometer.save_now()
        finally:
            parts.close()
    print("Footfall has saved its totals and stopped. Ctrl-D starts it again.")
