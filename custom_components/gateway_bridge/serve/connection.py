"""One connection to an own port, and its deadline for a request's headers."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
import socket
from typing import override

from aiohttp import StreamReader, web
from aiohttp.streams import EMPTY_PAYLOAD

HEADER_TIMEOUT = 15.0
"""Seconds from connecting, or from the first byte of a later request."""


class Phase(Enum):
    """What a connection is doing."""

    UNFINISHED = auto()
    """It has yet to finish its TLS handshake or a request's headers."""
    BUSY = auto()
    """A request is being answered. An event stream stays in this phase."""
    IDLE = auto()
    """It is kept alive between two requests."""


class Connection(asyncio.Protocol):
    """Passes a socket's traffic on to aiohttp, and drops it if headers take too long.

    aiohttp has only a keep-alive timeout, which would also drop idle pollers.
    """

    def __init__(
        self,
        sock: socket.socket,
        source: str,
        http: asyncio.Protocol,
        on_end: Callable[[Connection], None],
    ) -> None:
        """Start the deadline. `on_end` is called once, when the connection ends."""
        self.source = source
        self.phase = Phase.UNFINISHED
        self._socket = sock
        self._http = http
        self._on_end = on_end
        self._loop = asyncio.get_running_loop()
        self._has_ended = False
        self._answers = 0
        self._body: StreamReader = EMPTY_PAYLOAD
        self._deadline = self._loop.time() + HEADER_TIMEOUT
        self._timer: asyncio.TimerHandle | None = None
        self._set_timer()

    def note_request(self, request: web.BaseRequest) -> None:
        """Stop the deadline. Call this from the task that answers the request."""
        self.phase = Phase.BUSY
        self._body = request.content
        self._answers += 1
        task = asyncio.current_task()
        assert task is not None
        task.add_done_callback(self._note_answer)

    def drop(self) -> None:
        """Disconnect in any phase. The transport then closes the socket."""
        with suppress(OSError):  # The socket is closed already.
            self._socket.shutdown(socket.SHUT_RDWR)
        self._end()

    @override
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._http.connection_made(transport)

    @override
    def data_received(self, data: bytes) -> None:
        if self._has_ended:
            return  # Do not carry out a request that cannot be answered.
        # The body of a refused request can arrive after the reply.
        if self.phase is Phase.IDLE and self._body.is_eof():
            self.phase = Phase.UNFINISHED
            self._deadline = self._loop.time() + HEADER_TIMEOUT
            if self._timer is None:
                self._set_timer()
        self._http.data_received(data)

    @override
    def pause_writing(self) -> None:
        self._http.pause_writing()

    @override
    def resume_writing(self) -> None:
        self._http.resume_writing()

    @override
    def connection_lost(self, exc: Exception | None) -> None:
        self._end()
        self._http.connection_lost(exc)

    def _note_answer(self, _: object) -> None:
        # The answer to a pipelined request may have begun already.
        self._answers -= 1
        if not self._answers:
            self.phase = Phase.IDLE

    def _set_timer(self) -> None:
        self._timer = self._loop.call_at(self._deadline, self._on_timer, self._deadline)

    def _on_timer(self, deadline: float) -> None:
        # The timer is left running between requests, to spare each request a new one.
        self._timer = None
        if self.phase is not Phase.UNFINISHED:
            return
        if deadline < self._deadline:
            self._set_timer()
        else:
            self.drop()

    def _end(self) -> None:
        if self._timer:
            self._timer.cancel()
        if not self._has_ended:
            self._has_ended = True
            self._on_end(self)
