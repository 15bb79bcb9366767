"""Carries the odometer through a watchdog restart, in RP2040 registers that outlast one."""

from machine import mem32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# The watchdog's SCRATCH0-3. The boot ROM and the SDK use only 4-7.
_REGISTERS = (0x4005800C, 0x40058010, 0x40058014, 0x40058018)


def write_scratch(values: Sequence[int]) -> None:
    for index in range(4):
        mem32[_REGISTERS[index]] = values[index]


def read_scratch() -> list[int]:
    return [mem32[register] for register in _REGISTERS]
