"""What `footfall doctor` runs on the board, from RAM: the real pump, with a sink that watches."""

import time

from micropython import const

import wiring
from footfall.port import open_i2c, sleep
from footfall.sensors.pump import Pump

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_WATCH_MS = const(5500)  # enough to judge the signal and the rate, even with INT1 dead


class _Watcher:
    def __init__(self) -> None:
        self.bursts = 0
        self.last_sample: list[int] = []
        self.faults: dict[str, str] = {}

    def feed(self, samples: "array[int]", count: int) -> None:
        self.bursts += 1
        self.last_sample = list(samples[3 * count - 3 : 3 * count])

    def idle(self) -> bool:
        return False  # so that the pump neither rests nor restarts the chip

    def restart(self) -> None:
        pass

    def note_fault(self, name: "str | None", message: str) -> None:
        if name:
            self.faults[name] = message


def examine() -> "dict[str, object]":
    """Observations, as literals that the desktop interprets."""
    watcher = _Watcher()
    pump = Pump(watcher, watcher.note_fault)
    try:
        started_ms = now_ms = time.ticks_ms()
        wait_ms = pump.poll(now_ms)
        while pump.sensor_name and time.ticks_diff(now_ms, started_ms) < _WATCH_MS:
            sleep(min(wait_ms, 500), False)
            now_ms = time.ticks_ms()
            wait_ms = pump.poll(now_ms)
        seen = pump.health()
        seen["bursts"] = watcher.bursts
        seen["last_sample"] = watcher.last_sample
        seen["faults"] = watcher.faults
        seen["fault"] = pump.fault
        seen["self_test"] = pump.self_test()
    finally:
        pump.close()
    if wiring.SENSOR_BUS == "i2c" and pump.fault in ("no_sensor", "wrong_id"):
        seen["i2c_addresses"] = open_i2c(wiring.I2C_ID, wiring.SCL_PIN, wiring.SDA_PIN).scan()
    return seen
