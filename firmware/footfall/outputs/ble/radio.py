"""What the service layer asks of a back end, and the state that their handlers share with it."""

from micropython import RingIO, const

from footfall.port import wake

_INBOX_BYTES = const(256)


class BaseRadio:
    """Serves one client. Handlers only set these fields; the main loop does the rest.

    A back end adds:
    - `start()`, which registers the services unless that is done, and `close()`;
    - `advertise(name, packet, second_packet)`;
    - `update(uuid, value)`, which sets a value and notifies a subscriber, or returns False,
      having sent nothing, while the stack has no room;
    - `greet_client()`, then `tend(now_ms)` at each poll while connected, then `forget_client()`;
    - `SCAN_RESPONSE`, whether it has one, and `BUSY_MS`, the wait before trying `update` again.
    """

    def __init__(self) -> None:
        self.connected = False
        self.dropped = False  # a link has ended, and the main loop has yet to notice
        self.inbox = RingIO(_INBOX_BYTES)
        self.overflowed = 0  # not 0 once the inbox has been too full for a write

    # On the Nano 33 these run in the radio's interrupt, so they neither allocate nor branch.

    def _on_connect(self, _connection: int, _data: None = None) -> None:
        self.connected = True
        wake()

    def _on_disconnect(self, _connection: int, _data: None = None) -> None:
        self.connected = False
        self.dropped = True
        wake()

    def _on_input(self, data: bytes) -> None:
        self.overflowed |= len(data) - self.inbox.write(data)
        wake()
