"""Advertising data. It needs two packets of 31 bytes: the second is the scan response, or
takes turns with the first where the stack cannot set one.
"""

from micropython import const

from footfall.outputs.ble.services import pack_count

TYPE_CHECKING = False
if TYPE_CHECKING:
    from footfall.totals import Totals

_PACKET_BYTES = const(31)
_SHORT_NAME = const(0x08)
_FULL_NAME = const(0x09)
_SERVICE_DATA = const(0x16)

_FLAGS = b"\x02\x01\x06"  # discoverable, LE only
_RSC_UUID = b"\x03\x02\x14\x18"
_UART_UUID = b"\x11\x06\x9e\xca\xdc\x24\x0e\xe5\xa9\xe0\x93\xf3\xa3\xb5\x01\x00\x40\x6e"
_APPEARANCE = b"\x03\x19\x40\x04"  # a running and walking sensor


def _field(kind: int, data: bytes) -> bytes:
    return bytes((len(data) + 1, kind)) + data


def _with_name(packet: bytes, name: bytes) -> bytes:
    room = _PACKET_BYTES - len(packet) - 2
    return packet + _field(_FULL_NAME if len(name) <= room else _SHORT_NAME, name[:room])


def bthome_field(totals: Totals, battery_percent: int | None) -> bytes:
    """BTHome v2, unencrypted. Metres go as a count, since its distance ends at 6.5 km."""
    data = b"\xd2\xfc\x40"
    if battery_percent is not None:
        data += bytes((0x01, battery_percent))
    # Receivers tell the counts apart by their order.
    for count in (totals.today.steps, totals.today.distance_m, totals.lifetime.steps):
        data += b"\x3e" + pack_count(count)
    return _field(_SERVICE_DATA, data)


def advertising_packets(name: bytes, bthome: bytes, scan_response: bool) -> tuple[bytes, bytes]:
    """Fitness apps look for the UUID in the first, and terminal apps for that in the second."""
    first = _FLAGS + _RSC_UUID
    first = first + bthome if bthome else _with_name(first + _APPEARANCE, name)
    if not scan_response:
        return first, _with_name(_FLAGS + _UART_UUID, name)
    return first, _with_name(_UART_UUID, name) if bthome else _UART_UUID
