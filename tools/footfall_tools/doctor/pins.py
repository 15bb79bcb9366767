"""A board file's sensor pins, under the names printed on the board."""

from types import ModuleType

_NANO_33 = {35: "TX", 42: "RX", 31: "A4", 2: "A5", 4: "A0", 5: "A1", 30: "A2", 29: "A3"} | {
    pin: f"D{place}"
    for place, pin in enumerate((43, 44, 47, 45, 46, 23, 21, 27, 34, 33, 40, 13), 2)
}
_NANO_RP2040 = {0: "TX", 1: "RX", 12: "A4", 13: "A5", 26: "A0", 27: "A1", 28: "A2", 29: "A3"} | {
    pin: f"D{place}" for place, pin in enumerate((25, 15, 16, 17, 18, 19, 20, 21, 5, 7, 4, 6), 2)
}
_HEADERS = {"nano33_ble_sense": _NANO_33, "nano_rp2040_connect": _NANO_RP2040}
_SIGNALS = {"spi": ("SCK", "MOSI", "MISO", "CS", "INT1"), "i2c": ("SDA", "SCL", "INT1")}


def sensor_pins(wiring: ModuleType) -> dict[str, str]:
    """Each signal of the chosen bus, and the pin that it goes to."""
    return {
        signal: _pin_name(wiring.BOARD, getattr(wiring, f"{signal}_PIN"))
        for signal in _SIGNALS[wiring.SENSOR_BUS]
    }


def _pin_name(board: str, pin: int) -> str:
    if board not in _HEADERS:
        return f"GP{pin}"
    return f"{_HEADERS[board].get(pin, 'pin')} ({pin})"
