"""A TCP proxy on loopback that corrupts the replies of the simulator behind it."""

import asyncio
from contextlib import suppress
from random import Random
import socket

from tests.common import until
from tests.simulators.base import LOOPBACK

PAGE = b"<!DOCTYPE html><html><body><h1>Starting forward_requests</h1><p>Wait</body></html>"
MEGABYTE = b" " * 2**20


def _head(status, length, kind="text/html"):
    return (
        f"HTTP/1.1 {status}\r\nContent-Type: {kind}\r\n"
        f"Content-Length: {length}\r\nConnection: close\r\n\r\n"
    ).encode()


async def hang(proxy, reply, writer):
    """Send nothing, not even after the fault is over."""
    await asyncio.Event().wait()


async def drip(proxy, reply, writer):
    """Send a byte now and then, so that the connection is never idle for long."""
    sent = proxy.random.randrange(len(reply) // 2 + 1)
    writer.write(reply[:sent])
    while proxy.fault and sent < len(reply):
        await asyncio.sleep(0.03)
        writer.write(reply[sent : sent + 1])
        await writer.drain()
        sent += 1


async def halfway(proxy, reply, writer):
    """Close the connection partway through the second half of the reply."""
    writer.write(reply[: proxy.random.randrange(len(reply) // 2, len(reply) * 9 // 10)])


async def stall(proxy, reply, writer):
    """Stop sending partway through the second half of the reply, without closing."""
    await halfway(proxy, reply, writer)
    await hang(proxy, reply, writer)


async def hang_up(proxy, reply, writer):
    """Close the connection, as if it had been idle for too long."""


async def html(proxy, reply, writer):
    """Answer with a web page, as a captive portal does."""
    writer.write(_head("200 OK", len(PAGE)) + PAGE)


async def bad_gateway(proxy, reply, writer):
    """Answer as a reverse proxy does for a server that is forward_replies."""
    writer.write(_head("502 Bad Gateway", len(PAGE)) + PAGE)


async def huge(proxy, reply, writer):
    """Send a reply that is over every client's size limit."""
    writer.write(_head("200 OK", 20 * len(MEGABYTE), "application/json"))
    for _ in range(20):
        writer.write(MEGABYTE)
        await writer.drain()


FAULTS = (hang, drip, halfway, stall, hang_up, html, bad_gateway, huge)


class Proxy:
    """Forwards every request. While `fault` is set, it replaces the replies.

    If `only` is set, the fault applies only to requests that contain those bytes.
    """

    def __init__(self, simulator, seed):
        self.random = Random(seed)
        self.fault = None
        self.only = b""
        self.corrupted = 0
        self.port = 0
        self._simulator = simulator
        self._listener = None
        self.connections = set()

    @property
    def address(self):
        """Return the address as a user would type it."""
        return f"{LOOPBACK}:{self.port}"

    async def start(self):
        """Start listening. A restart uses the same port as before."""
        self._socket = socket.create_server((LOOPBACK, self.port))
        self.port = self._socket.getsockname()[1]
        self._listener = await asyncio.start_server(self._serve, sock=self._socket)

    async def stop(self):
        """Stop listening, and drop the open connections."""
        if listener := self._listener:
            self._listener = None
            # asyncio fails on a connection accepted in the tick that the listener closes.
            asyncio.get_running_loop().remove_reader(self._socket)
            await asyncio.sleep(0.01)
            listener.close()
            for connection in self.connections:
                connection.cancel()
            await asyncio.gather(*self.connections)

    async def until_corrupted(self, more):
        """Wait until `more` further replies have been corrupted."""
        goal = self.corrupted + more
        await until(lambda: self.corrupted >= goal)

    async def _serve(self, reader, writer):
        self.connections.add(task := asyncio.current_task())
        try:
            with suppress(OSError, asyncio.CancelledError):
                await self._relay(reader, writer)
        finally:
            writer.close()
            self.connections.discard(task)

    async def _relay(self, reader, writer):
        replies, requests = await asyncio.open_connection(
            LOOPBACK, self._simulator.port
        )
        request_bytes = bytearray()

        async def forward_requests():
            while chunk := await reader.read(2**16):
                request_bytes.extend(chunk)
                requests.write(chunk)

        async def forward_replies():
            while chunk := await replies.read(2**16):
                if self.fault and self.only in request_bytes:
                    self.corrupted += 1
                    await self.fault(self, chunk, writer)
                    return
                request_bytes.clear()
                writer.write(chunk)
                await writer.drain()

        both = [
            asyncio.create_task(relay)
            for relay in (forward_requests(), forward_replies())
        ]
        try:
            await asyncio.wait(both, return_when=asyncio.FIRST_COMPLETED)
        finally:
            requests.close()
            for task in both:
                task.cancel()
            await asyncio.gather(*both, return_exceptions=True)
