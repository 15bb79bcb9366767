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
        self._inbox = RingIO(_INBOX_BYTES)
        self._input_lost = 0  # a flag that a handler can set without a branch

    def take_input(self) -> bytes | None:
        """What the client has written; None if some is missing, as the gap may be anywhere."""
        data = self._inbox.read(self._inbox.any())
        if not self._input_lost:
            return data
        self._input_lost = 0
        self._inbox.read(self._inbox.any())
        return None

    # On the Nano 33 these run in the radio's interrupt, so they neither allocate nor branch.

    def _on_connect(self, _connection: int, _data: None = None) -> None:
        self.connected = True
        wake()

    def _on_disconnect(self, _connection: int, _data: None = None) -> None:
        self.connected = False
        self.dropped = True
        wake()

    def _on_input(self, data: bytes) -> None:
        self._input_lost |= len(data) - self._inbox.write(data)
        wake()
