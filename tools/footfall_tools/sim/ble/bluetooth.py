"""MicroPython's `bluetooth` module for a peripheral, over models of BTstack and NimBLE.

It follows extmod/modbluetooth.c and its two bindings. Calls that it lacks raise AttributeError.
"""

import errno
import uuid
from collections.abc import Callable, Sequence
from typing import Any

from footfall_tools.sim.ble.stack import (
    ADVERTISING_BYTES,
    INDICATE,
    NOTIFY,
    READ,
    UNSUBSCRIBED,
    VALUE_BYTES,
    WRITE,
    WRITE_NO_RESPONSE,
    Advertisement,
    AttError,
    Attribute,
    Packet,
    Stack,
    Uuid,
)
from footfall_tools.sim.modules import module

_CONNECT, _DISCONNECT, _WRITTEN, _READ_REQUEST, _READ_DONE = 1, 2, 3, 4, 16
_READ_NOT_PERMITTED, _WRITE_NOT_PERMITTED = 0x02, 0x03
_NO_ADDRESS = memoryview(bytes(6))

Handler = Callable[[int, tuple[Any, ...]], object]


def _fail(number: int) -> OSError:
    return OSError(number, errno.errorcode[number])


class UUID:
    def __init__(self, value: int | str, /) -> None:
        if isinstance(value, int) and value > 0xFFFF:
            raise ValueError("invalid UUID")
        self.value: Uuid = value if isinstance(value, int) else str(uuid.UUID(value))


class BluetoothStack(Stack):
    """Events reach the handler from the scheduler. Set `broken` for a radio that is dead."""

    CONNECTION: int
    START_TIMEOUT_S: float
    DEFAULT_NAME = b"MPY"
    MAX_MTU = 256
    broken = False

    def reset(self) -> None:
        super().reset()
        self.active = False
        self.reading = False
        self.handler: Handler | None = None
        self.buffers: dict[int, tuple[int, bool]] = {}  # handle: size, and whether it appends

    def modules(self) -> dict[str, Any]:
        radio = BLE(self)
        flags = {"READ": READ, "WRITE": WRITE, "NOTIFY": NOTIFY, "INDICATE": INDICATE}
        constants = {f"FLAG_{name}": bit for name, bit in flags.items()}
        constants["FLAG_WRITE_NO_RESPONSE"] = WRITE_NO_RESPONSE
        return {"bluetooth": module("bluetooth", BLE=lambda: radio, UUID=UUID, **constants)}

    def fits(self, _bytes: int) -> bool:
        return True

    def write_cccd(self, _handle: int, _data: bytes) -> None:
        raise _fail(errno.EINVAL)

    def read_cccd(self, _handle: int) -> bytes:
        return b""

    def advertise(self, advertisement: Advertisement | None) -> None:
        self.advertisement = advertisement

    def call_handler(self, event: int, *data: object) -> None:
        try:
            if self.handler:
                self.handler(event, data)
        except (Exception, KeyboardInterrupt):
            self.handler = None
            raise

    def later(self, action: Callable[..., object], *arguments: object) -> None:
        self.board.cpu.schedule(action, *arguments, queued=False)

    def on_connect(self) -> None:
        super().on_connect()
        self.later(self.call_handler, _CONNECT, self.CONNECTION, 1, _NO_ADDRESS)

    def on_disconnect(self) -> None:
        super().on_disconnect()
        self.reading = False
        self.later(self.call_handler, _DISCONNECT, self.CONNECTION, 0xFF, _NO_ADDRESS)

    def on_read(self, attribute: Attribute) -> bytes:
        if not attribute.properties & READ:
            raise AttError(_READ_NOT_PERMITTED)
        self.later(self.call_handler, _READ_REQUEST, self.CONNECTION, attribute.handle)
        return attribute.value

    def on_write(self, attribute: Attribute, data: bytes) -> None:
        if not attribute.properties & (WRITE | WRITE_NO_RESPONSE):
            raise AttError(_WRITE_NOT_PERMITTED)

        def store() -> None:
            size, appends = self.buffers.get(attribute.handle, (VALUE_BYTES, False))
            attribute.value = (attribute.value * appends + data)[:size]
            self.call_handler(_WRITTEN, self.CONNECTION, attribute.handle)

        self.later(store)

    def on_sent(self, packet: Packet) -> None:
        if packet.value is None:
            self.reading = False
            self.later(self.call_handler, _READ_DONE, self.CONNECTION, packet.handle, 0)


class Btstack(BluetoothStack):
    """The Pico W's."""

    CONNECTION = 64
    START_TIMEOUT_S = 15
    TABLE_BYTES = 512
    CONTROLLER_PACKETS = 8  # assumed: the CYW43 has not been asked

    def reset(self) -> None:
        super().reset()
        self.leaked_packets = 0
        self._enabled: Advertisement | None = None

    def clear_table(self, name: bytes) -> None:
        super().clear_table(name)
        self.table_bytes = 65

    def fits(self, size: int) -> bool:
        self.table_bytes += size
        return self.table_bytes <= self.TABLE_BYTES

    def write_cccd(self, handle: int, data: bytes) -> None:
        owner = self.table.attributes.get(handle - 1)
        if owner is None or owner.cccd is None:
            raise _fail(errno.EINVAL)
        owner.cccd = data

    def read_cccd(self, handle: int) -> bytes:
        owner = self.table.attributes.get(handle - 1)
        return (owner and owner.cccd) or b""

    def advertise(self, advertisement: Advertisement | None) -> None:
        self._enabled = advertisement
        self.advertisement = None if self.connected else advertisement

    def on_disconnect(self) -> None:
        # What the controller had no room for is on the heap, and nothing will free it now.
        self.leaked_packets += max(0, len(self.outbox) - self.CONTROLLER_PACKETS)
        super().on_disconnect()
        self.advertisement = self._enabled


class Nimble(BluetoothStack):
    """The Nano RP2040 Connect's."""

    CONNECTION = 1
    START_TIMEOUT_S = 2
    BUFFERS = 12

    def queue(self, packet: Packet) -> None:
        if len(self.outbox) < self.BUFFERS:
            super().queue(packet)
        elif packet.value is None:
            raise _fail(errno.ENOMEM)

    def on_disconnect(self) -> None:
        super().on_disconnect()
        for attribute in self.table.attributes.values():
            attribute.cccd = attribute.cccd and UNSUBSCRIBED


class BLE:
    def __init__(self, stack: BluetoothStack) -> None:
        self._stack = stack

    def _use(self) -> BluetoothStack:
        self._stack.board.cpu.spend()
        if not self._stack.active:
            raise _fail(errno.ENODEV)
        return self._stack

    def active(self, active: bool | None = None, /) -> bool:
        stack = self._stack
        if active and stack.broken:
            stack.board.cpu.sleep(stack.START_TIMEOUT_S * 1e6)
            raise _fail(errno.ETIMEDOUT)
        if active is not None and active != stack.active:
            handler = stack.handler
            stack.reset()
            stack.active, stack.handler = active, handler
        return stack.active

    def config(self, **kwargs: bytes | str) -> None:
        for key, name in kwargs.items():
            if key != "gap_name":
                raise ValueError("unknown config param")
            self._use().name.value = name.encode() if isinstance(name, str) else bytes(name)

    def irq(self, handler: Handler | None, /) -> None:
        self._stack.handler = handler

    def gap_advertise(
        self,
        interval_us: int | None,
        adv_data: bytes | None = None,
        /,
        *,
        resp_data: bytes | None = None,
        connectable: bool = True,
    ) -> None:
        stack = self._use()
        packets = bytes(adv_data or b""), bytes(resp_data or b"")
        if max(map(len, packets)) > ADVERTISING_BYTES:
            raise _fail(errno.EINVAL)
        if interval_us is None:
            stack.advertise(None)
        else:
            stack.advertise(Advertisement(*packets, interval_us / 1e6, connectable))

    def gap_disconnect(self, conn_handle: int, /) -> bool:
        stack = self._use()
        known = stack.connected and conn_handle == stack.CONNECTION
        if known and stack.hanging_up:
            raise _fail(errno.EALREADY)
        stack.hanging_up |= known
        return known

    def gatts_register_services(
        self, services_definition: Sequence[tuple[UUID, Sequence[tuple[UUID, int]]]], /
    ) -> tuple[tuple[int, ...], ...]:
        """What does not fit is left out, without a word."""
        stack = self._use()
        stack.clear_table(stack.name.value)
        handles = []
        for service, characteristics in services_definition:
            if stack.fits(10 if isinstance(service.value, int) else 24):
                stack.table.add_service(service.value)
            given = []
            for kind, flags in characteristics:
                has_cccd = bool(flags & (NOTIFY | INDICATE))
                if stack.fits((21 if isinstance(kind.value, int) else 49) + 10 * has_cccd):
                    given.append(stack.table.add_characteristic(kind.value, flags, has_cccd).handle)
                else:
                    given.append(stack.table.last_handle + 2)
            handles.append(tuple(given))
        return tuple(handles)

    def gatts_set_buffer(self, value_handle: int, size: int, append: bool = False, /) -> None:
        self._use().buffers[value_handle] = (size, append)

    def gatts_read(self, value_handle: int, /) -> bytes:
        stack = self._use()
        attribute = stack.table.attributes.get(value_handle)
        if attribute is None:
            return stack.read_cccd(value_handle)
        value = attribute.value
        if stack.buffers.get(value_handle, (0, False))[1]:
            attribute.value = b""
        return value

    def gatts_write(self, value_handle: int, data: bytes, send_update: bool = False, /) -> None:
        stack = self._use()
        attribute = stack.table.attributes.get(value_handle)
        if attribute is None:
            stack.write_cccd(value_handle, bytes(data))
            return
        if send_update and attribute.cccd is None:
            raise _fail(errno.EINVAL)
        attribute.value = bytes(data)
        if send_update and stack.connected and attribute.subscribed:
            stack.queue(Packet(value_handle, attribute.value))

    def gattc_read(self, conn_handle: int, value_handle: int, /) -> None:
        stack = self._use()
        if not stack.connected or conn_handle != stack.CONNECTION:
            raise _fail(errno.ENOTCONN)
        if stack.reading:
            raise _fail(errno.EALREADY)
        stack.queue(Packet(value_handle, None))
        stack.reading = True
