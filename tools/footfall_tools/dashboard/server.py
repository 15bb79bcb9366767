"""Serves the page on this computer only and, for the demo, a simulated board beside it."""

import asyncio
import contextlib
import errno
from collections.abc import AsyncIterator
from http import HTTPStatus
from pathlib import Path

from websockets.asyncio.server import ServerConnection, serve
from websockets.datastructures import Headers
from websockets.exceptions import ConnectionClosed
from websockets.http11 import Request, Response

from footfall_tools.client.transport import Transport
from footfall_tools.errors import FootfallError

PAGE_DIR = Path(__file__).with_name("page")

# Not from `mimetypes`, which on Windows can say that a script is plain text.
_CONTENT_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
}
_LOCAL_NAMES = ("localhost", "127.0.0.1")
_TAKEN_OVER = 4000
_SLICE_S = 0.05
_LONGEST_MESSAGE_BYTES = 1024


def page_files() -> dict[str, Path]:
    return {path.name: path for path in PAGE_DIR.iterdir() if path.suffix in _CONTENT_TYPES}


@contextlib.asynccontextmanager
async def serve_page(port: int, board: Transport | None = None) -> AsyncIterator[str]:
    """Yields the page's address. `board` must be a simulated one, whose reads never wait."""
    site = _Site(board)
    try:
        server = await serve(
            site.converse,
            "127.0.0.1",
            port,
            process_request=site.respond,
            max_size=_LONGEST_MESSAGE_BYTES,
            close_timeout=1,
        )
    except OSError as error:
        cause = "it is in use" if error.errno == errno.EADDRINUSE else error.strerror
        raise FootfallError(f"cannot serve on port {port}: {cause}; try another --port") from None
    async with server:
        yield f"http://localhost:{server.sockets[0].getsockname()[1]}/"


class _Site:
    def __init__(self, board: Transport | None) -> None:
        self._board = board
        self._client: ServerConnection | None = None

    def respond(self, connection: ServerConnection, request: Request) -> Response | None:
        """The answer to a request, or None to let it through to the board."""
        # Any other name is a web site that has pointed its own name at this computer.
        hosts = request.headers.get_all("Host")
        if len(hosts) != 1 or hosts[0].partition(":")[0].lower() not in _LOCAL_NAMES:
            return connection.respond(HTTPStatus.FORBIDDEN, "Open this page as localhost.\n")
        target, _, query = request.path.partition("?")
        if self._board and target == "/board":
            # Browsers let any site open a WebSocket to localhost, but do say which site it is.
            if request.headers.get_all("Origin") != [f"http://{hosts[0]}"]:
                return connection.respond(HTTPStatus.FORBIDDEN, "Only the page may connect.\n")
            return None
        name = target.removeprefix("/") or "index.html"
        if self._board and name == "index.html" and query != "demo":
            response = connection.respond(HTTPStatus.TEMPORARY_REDIRECT, "")
            response.headers["Location"] = "/?demo"
            return response
        if path := page_files().get(name):
            return _file_response(path)
        return connection.respond(HTTPStatus.NOT_FOUND, "There is no such file.\n")

    async def converse(self, client: ServerConnection) -> None:
        """The board has one console, so the newest tab gets it. It runs only while watched."""
        assert self._board
        board, self._client = self._board, client
        loop = asyncio.get_running_loop()
        behind_s = loop.time() - board.now_s()
        with contextlib.suppress(ConnectionClosed):
            while self._client is client:
                # After a stall, such as a sleeping laptop, it goes on without racing to catch up.
                behind_s = max(behind_s, loop.time() - board.now_s() - 1)
                if data := board.read(_SLICE_S):
                    await client.send(data)
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout_at(board.now_s() + behind_s):
                        board.write(await client.recv(decode=False))
            await client.close(_TAKEN_OVER)


def _file_response(path: Path) -> Response:
    body = path.read_bytes()
    headers = {
        "Content-Type": _CONTENT_TYPES[path.suffix],
        "Content-Length": str(len(body)),
        "Cache-Control": "no-cache",
        "Connection": "close",
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
    }
    return Response(HTTPStatus.OK, HTTPStatus.OK.phrase, Headers(headers), body)
