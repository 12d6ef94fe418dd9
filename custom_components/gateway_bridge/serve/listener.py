"""Accepting the connections to an own port, up to a limit."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from contextvars import Context
from ipaddress import ip_address, ip_network
import logging
import socket
from ssl import SSLContext
from typing import override

from aiohttp import web

from homeassistant.util.network import is_local

from ..protocols.common.waiting import cancel
from .connection import Connection, Phase

_LOGGER = logging.getLogger(__name__)

MAX_CONNECTIONS = 256
"""Four own ports then use at most half of Home Assistant's 2,048 open files."""
MAX_WAITING_PER_ADDRESS = 128
"""Connections that are not being answered. Common clients open up to 100 at a time."""
_BACKLOG = 1024
"""Connections that wait in the kernel, where they use no open file."""
_FEW = 16
_ACCEPT_RETRY = 0.1


def source_of(address: str) -> str:
    """Return what counts as one address. A remote IPv6 host can use its whole /64."""
    parsed = ip_address(address)
    if parsed.version == 4 or is_local(parsed):
        return address
    return str(ip_network((int(parsed), 64), strict=False))


class LimitedSite(web.BaseSite):
    """Listens on a port. At a limit, a new connection replaces the least useful one.

    Refusing the new one would let silent connections lock everyone out. asyncio's own
    server is not used to accept, because it opens hundreds of sockets in a burst before
    the first can be closed, and does not report one until its TLS handshake is over.
    """

    def __init__(
        self,
        runner: web.BaseRunner,
        hosts: Sequence[str] | None,
        port: int,
        ssl_context: SSLContext | None,
    ) -> None:
        """Prepare to listen on some addresses, or on all."""
        super().__init__(runner, ssl_context=ssl_context)
        self._hosts = hosts
        self._port = port
        self._sockets: list[socket.socket] = []
        self._accepting: list[asyncio.Task[None]] = []
        self._opening: set[asyncio.Task[None]] = set()
        self._connections: list[Connection] = []
        """Oldest first."""
        self._has_warned = False

    @property
    @override
    def name(self) -> str:
        return f"port {self._port}"

    @override
    async def start(self) -> None:
        await super().start()
        # Given all hosts at once, asyncio skips IPv6 on a machine that has none.
        async with await asyncio.get_running_loop().create_server(
            asyncio.Protocol, self._hosts, self._port, start_serving=False
        ) as bound:
            self._sockets = [sock.dup() for sock in bound.sockets]
        for sock in self._sockets:
            sock.listen(_BACKLOG)
            # Connections inherit the context, so it is empty. If an administrator opened
            # the port through Home Assistant Cloud, all callers would count as remote.
            task = asyncio.create_task(self._accept(sock), context=Context())
            self._accepting.append(task)

    @override
    async def stop(self) -> None:
        await cancel(*self._accepting)
        for sock in self._sockets:
            sock.close()
        for connection in list(self._connections):
            if connection.phase is Phase.UNFINISHED:
                connection.drop()
        await asyncio.gather(*self._opening)
        await super().stop()

    async def _accept(self, listening: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        while True:
            try:
                sock, peer = await loop.sock_accept(listening)
            except OSError as err:
                _LOGGER.debug("Cannot accept a connection on %s: %s", self.name, err)
                await asyncio.sleep(_ACCEPT_RETRY)
            else:
                self._admit(sock, source_of(peer[0]))
                # Let the event loop close a dropped socket before the next is opened.
                await asyncio.sleep(0)

    def _admit(self, sock: socket.socket, source: str) -> None:
        if not self._make_room(source):
            sock.close()
            return
        assert self._runner.server is not None
        connection = Connection(
            sock, source, self._runner.server(), self._connections.remove
        )
        self._connections.append(connection)
        task = asyncio.create_task(self._open(sock, connection))
        self._opening.add(task)
        task.add_done_callback(self._opening.discard)

    async def _open(self, sock: socket.socket, connection: Connection) -> None:
        try:
            await asyncio.get_running_loop().connect_accepted_socket(
                lambda: connection, sock, ssl=self._ssl_context
            )
        except OSError as err:
            _LOGGER.debug("A TLS handshake on %s failed: %r", self.name, err)
            connection.drop()

    def _make_room(self, source: str) -> bool:
        """Drop a connection if a limit is reached. Return whether there is room."""
        if len(self._connections) < min(MAX_CONNECTIONS, MAX_WAITING_PER_ADDRESS):
            return True
        counts = Counter(other.source for other in self._connections)
        waiting = [
            other for other in self._connections if other.phase is not Phase.BUSY
        ]
        own = [other for other in waiting if other.source == source]
        if len(own) >= MAX_WAITING_PER_ADDRESS:
            spare = _in_commonest_phase(own)
        elif len(self._connections) < MAX_CONNECTIONS:
            return True
        else:
            spare = _in_commonest_phase(waiting)
            if len(spare) < _FEW:
                # The port is full of requests that do not end. Share it out by address.
                spare += (
                    other
                    for other in self._connections
                    if counts[other.source] > counts[source] + 1
                )
        self._warn_once(counts)
        if spare:
            max(spare, key=lambda other: counts[other.source]).drop()
        return bool(spare)

    def _warn_once(self, counts: Counter[str]) -> None:
        if not self._has_warned:
            self._has_warned = True
            [(source, count)] = counts.most_common(1)
            _LOGGER.warning(
                "Port %s has too many connections, %s of them from %s, so some are"
                " being closed. This is logged once until the API is reloaded",
                self._port,
                count,
                source,
            )


def _in_commonest_phase(waiting: list[Connection]) -> list[Connection]:
    """Return the unfinished or the idle connections, whichever are the crowd."""
    unfinished = [other for other in waiting if other.phase is Phase.UNFINISHED]
    idle = [other for other in waiting if other.phase is Phase.IDLE]
    return max(unfinished, idle, key=len)
