"""The back end for `bluetooth`: BTstack on the Pico W, NimBLE on the Nano RP2040 Connect."""

import time

import bluetooth
from micropython import const

from footfall.outputs.ble.radio import BaseRadio
from footfall.outputs.ble.services import NOTIFY, SERVICES, UART_RX, full_uuid
from footfall.port import wake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_IRQ_CENTRAL_CONNECT = const(1)
_IRQ_CENTRAL_DISCONNECT = const(2)
_IRQ_GATTS_WRITE = const(3)
_IRQ_PERIPHERAL_DISCONNECT = const(8)  # BTstack's guess when it has already forgotten the link
_IRQ_GATTC_READ_DONE = const(16)

_ADVERTISING_INTERVAL_US = const(318_750)
_LONGEST_WRITE_BYTES = const(512)
_SLOW_START_MS = const(4000)

# On a busy link BTstack queues notifications on the heap, without limit and never to be freed
# if the link is lost, and NimBLE drops them. Neither says so. So after each few we read an
# attribute of the client's: any answer, even an error, shows that all before it has arrived.
_WINDOW_PACKETS = const(6)
_ANY_HANDLE = const(1)
_ANSWER_MS = const(25_000)


class Radio(BaseRadio):
    SCAN_RESPONSE = True
    BUSY_MS = 1000  # the client's answer wakes us sooner

    def __init__(self) -> None:
        super().__init__()
        self._ble: Any = bluetooth.BLE()  # the stubs mistype handles
        self._handles: dict[int, int] = {}
        self._notifying: list[int] = []
        self._dead = False
        self._connection = 0
        self._room = _WINDOW_PACKETS
        self._asked_ms: int | None = None

    def start(self) -> None:
        if self._handles:
            return
        self._power_on()
        table: list[Any] = [
            (
                bluetooth.UUID(full_uuid(number)),
                [(bluetooth.UUID(full_uuid(uuid)), flags) for uuid, flags in characteristics],
            )
            for number, characteristics in SERVICES
        ]
        handles = {}
        self._notifying = []
        for service, given in zip(SERVICES, self._ble.gatts_register_services(table)):
            for (uuid, flags), handle in zip(service[1], given):
                handles[uuid] = handle
                if flags & NOTIFY:
                    self._notifying.append(handle)
        self._ble.gatts_set_buffer(handles[UART_RX], _LONGEST_WRITE_BYTES)
        self._ble.irq(self._on_event)
        self._handles = handles

    def close(self) -> None:
        self._ble.irq(None)
        self._ble.active(False)

    def advertise(self, name: bytes, packet: bytes, second_packet: bytes) -> None:
        self._ble.config(gap_name=name)
        self._ble.gap_advertise(_ADVERTISING_INTERVAL_US, packet, resp_data=second_packet)

    def update(self, uuid: int, value: bytes) -> bool:
        handle = self._handles[uuid]
        notify = handle in self._notifying
        if notify and not self._room:
            return False
        try:
            # Unlike gatts_notify, this sends only to a client that has subscribed.
            self._ble.gatts_write(handle, value, notify)
        except OSError:
            return False
        if notify:
            self._room -= 1
        return True

    def tend(self, now_ms: int) -> None:
        asked_ms = self._asked_ms
        try:
            if asked_ms is None:
                if not self._room:
                    self._asked_ms = now_ms
                    self._ble.gattc_read(self._connection, _ANY_HANDLE)
            elif time.ticks_diff(now_ms, asked_ms) > _ANSWER_MS:
                self._ble.gap_disconnect(self._connection)
        except OSError:
            self._asked_ms = asked_ms  # short of buffers, or the link is ending: try again

    def greet_client(self) -> None:
        # Or BTstack would take the next client by itself, into this one's conversation.
        self._ble.gap_advertise(None)

    def forget_client(self) -> None:
        self._room = _WINDOW_PACKETS
        self._asked_ms = None
        # BTstack alone keeps subscriptions among the values, and leaves them for the next client.
        for handle in self._notifying:
            if not self.connected and self._ble.gatts_read(handle + 1):
                self._ble.gatts_write(handle + 1, b"\0\0")

    def _power_on(self) -> None:
        began_ms = time.ticks_ms()
        if not self._dead:
            try:
                self._ble.active(True)
                return
            except OSError:
                # Another wait as long as BTstack's would trip the watchdog.
                self._dead = time.ticks_diff(time.ticks_ms(), began_ms) > _SLOW_START_MS
        raise OSError("the radio does not start; check that MicroPython is this board's build")

    def _on_event(self, event: int, data: tuple[int, ...]) -> None:
        """Runs from the scheduler. An exception here would turn it off for good."""
        try:
            connection = data[0]
            if self.connected and connection != self._connection:
                if event == _IRQ_CENTRAL_CONNECT:
                    self._ble.gap_disconnect(connection)  # NimBLE takes four; we serve one
            elif event == _IRQ_CENTRAL_CONNECT:
                self._connection = connection
                self._on_connect(connection)
            elif event in (_IRQ_CENTRAL_DISCONNECT, _IRQ_PERIPHERAL_DISCONNECT):
                self._on_disconnect(connection)
            elif event == _IRQ_GATTS_WRITE:
                self._on_input(self._ble.gatts_read(data[1]))
            elif event == _IRQ_GATTC_READ_DONE:
                self._room = _WINDOW_PACKETS
                self._asked_ms = None
                wake()
        except (MemoryError, OSError):
            self._input_lost = 1
            wake()
