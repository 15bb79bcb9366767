"""Which Bluetooth stack each board has."""

from typing import TYPE_CHECKING

from footfall_tools.sim.ble.bluetooth_stacks import Btstack, Nimble
from footfall_tools.sim.ble.softdevice import SoftDevice
from footfall_tools.sim.ble.stack import Stack

if TYPE_CHECKING:
    from footfall_tools.sim.board import SimulatedBoard

STACKS: dict[str, type[Stack]] = {
    "pico_w": Btstack,
    "nano_rp2040_connect": Nimble,
    "nano33_ble_sense": SoftDevice,
}


def attach_radio(board: "SimulatedBoard") -> Stack | None:
    """Give the firmware its board's BLE modules at every boot. None if it has no radio."""
    kind = STACKS.get(board.wiring.BOARD)
    return kind(board) if kind else None
