"""The joined firmware on real MicroPython, where the heap can be watched."""

import contextlib

import pytest
from sensors.rig import bounce

from footfall_tools.boards import load_wiring
from footfall_tools.sim.chips import Quirks
from footfall_tools.sim.unix.host import UnixBoard


@pytest.mark.parametrize(
    ("sensor", "bus", "name"),
    [
        ("adxl367", "spi", "nano33_ble_sense"),
        ("adxl367", "i2c", "pico"),
        ("adxl345", "spi", "pico"),
        ("adxl345", "i2c", "nano33_ble_sense"),
    ],
)
def test_no_handler_allocates_while_walking_resting_or_waking(micropython, sensor, bus, name):
    wiring = load_wiring(name, SENSOR_BUS=bus, ENGINE="an2554", BLE=None)
    board = UnixBoard(wiring, sensor, bounce(5).padded(8), quirks=Quirks.contrary(), heap_kib=192)
    with contextlib.closing(board):
        board.run_for(14.5)
        assert board.chip.samples_dropped > 0, "it never rested"
        assert board.handlers_run > 30
        assert board.allocating_handlers == 0
        board.command("json on")
        report = [each for each in board.command("status") if each["type"] == "report"][-1]
        assert report["totals"]["today"]["steps"] >= 9
        board.chip.inject("unplugged")
        board.run_for(4)
        assert board.command("health")[-2]["fault"] == "no_sensor"
