"""Server-sent event streams, and broadcasting to them."""

import asyncio
from collections import deque
from collections.abc import Callable
from http import HTTPStatus
from typing import override

from aiohttp import hdrs, web
from aiohttp.abc import AbstractStreamWriter

from ..common.sse import KEEP_ALIVE
from .request import RequestError

MAX_STREAMS = 200
MAX_BACKLOG = 4 * 1024 * 1024
"""A caller that falls this many bytes behind is disconnected."""
KEEP_ALIVE_INTERVAL = 15.0

_PIECE = 64 * 1024
_HEADERS = {
    hdrs.CONTENT_TYPE: "text/event-stream",
    "Referrer-Policy": "no-referrer",
    "X-Accel-Buffering": "no",
}


class _Stream(web.StreamResponse):
    """A response that keeps sending events after its handler has returned.

    Because the handler returns at once, the request gets its headers and its row in the
    history like any other.
    """

    def __init__(
        self, streams: Streams, owner: str, is_allowed: Callable[[], bool]
    ) -> None:
        super().__init__(headers=_HEADERS)
        self.owner = owner
        self.is_allowed = is_allowed
        self._streams = streams
        self._backlog: deque[bytes] = deque()
        self._backlog_size = 0
        self._wake = asyncio.Event()
        self._ended = False
        self._transport: asyncio.Transport | None = None

    def send(self, data: bytes) -> None:
        self._backlog.append(data)
        self._backlog_size += len(data)
        self._wake.set()
        if self._backlog_size > MAX_BACKLOG:
            self.end()

    def end(self) -> None:
        self._ended = True
        self._backlog.clear()
        self._wake.set()
        self._streams.discard(self)
        if self._transport and self._transport.get_write_buffer_size():
            # The caller has stopped reading. Abort, to release the blocked write.
            self._transport.abort()

    @override
    async def prepare(self, request: web.BaseRequest) -> AbstractStreamWriter | None:
        self._transport = request.transport
        try:
            writer = await super().prepare(request)
            while not self._ended:
                await self._wake.wait()
                await self.write(self._next_piece())
        finally:
            self._streams.discard(self)
        return writer

    def _next_piece(self) -> bytearray:
        """Remove and join the next few events from the backlog.

        Queued events are shared by all streams, but each stream copies what it writes.
        Small pieces limit that memory.
        """
        piece = bytearray()
        while self._backlog and len(piece) < _PIECE:
            piece += self._backlog.popleft()
        self._backlog_size -= len(piece)
        if not self._backlog:
            self._wake.clear()
        return piece


class Streams:
    """The open streams of one kind of event."""

    def __init__(self) -> None:
        """Start with no open streams."""
        self._open: set[_Stream] = set()
        self._keep_alive: asyncio.TimerHandle | None = None

    def __len__(self) -> int:
        """Return how many streams are open."""
        return len(self._open)

    def count(self, owner: str) -> int:
        """Return how many streams one owner has open."""
        return sum(stream.owner == owner for stream in self._open)

    def open(
        self, owner: str, is_allowed: Callable[[], bool] = lambda: True
    ) -> web.StreamResponse:
        """Return a new stream's response. `review` ends it if `is_allowed` fails."""
        if len(self._open) >= MAX_STREAMS:
            raise RequestError(HTTPStatus.TOO_MANY_REQUESTS, "too many event streams")
        stream = _Stream(self, owner, is_allowed)
        # Some proxies hold the headers back until a first byte follows.
        stream.send(KEEP_ALIVE)
        self._open.add(stream)
        if self._keep_alive is None:
            self._schedule_keep_alive()
        return stream

    def send(self, event: bytes) -> None:
        """Queue an encoded event on every stream."""
        for stream in tuple(self._open):
            stream.send(event)

    def close(self, owner: str | None = None) -> None:
        """End the streams of one owner, or all streams."""
        for stream in tuple(self._open):
            if owner in {None, stream.owner}:
                stream.end()

    def review(self) -> None:
        """End the streams that are no longer allowed."""
        for stream in tuple(self._open):
            if not stream.is_allowed():
                stream.end()

    def discard(self, stream: _Stream) -> None:
        """Forget a stream that has ended."""
        self._open.discard(stream)
        if not self._open and self._keep_alive:
            self._keep_alive.cancel()
            self._keep_alive = None

    def _schedule_keep_alive(self) -> None:
        self._keep_alive = asyncio.get_running_loop().call_later(
            KEEP_ALIVE_INTERVAL, self._send_keep_alive
        )

    def _send_keep_alive(self) -> None:
        self._schedule_keep_alive()
        for stream in tuple(self._open):
            if stream.prepared:
                stream.send(KEEP_ALIVE)
            else:
                stream.end()  # Its caller left before the reply began.
