"""What the simulators share: a loopback listener and a record of its requests."""

import asyncio
from dataclasses import dataclass
import json
import socket

from aiohttp import web

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Received:
    """One request, as a simulator saw it."""

    method: str
    path: str
    query: dict[str, str]
    headers: dict[str, str]
    body: bytes

    @property
    def json(self):
        """Return the decoded body."""
        return json.loads(self.body)


class Simulator:
    """An HTTP server on loopback that can be stopped and started again."""

    def __init__(self, port=0):
        """Prepare a server; port 0 takes a free one, which is kept over restarts."""
        self.port = port
        self.requests: list[Received] = []
        self._runner = None

    def add_routes(self, app):
        """Add the system's routes and middlewares."""
        raise NotImplementedError

    @property
    def address(self):
        """Return the address as a user would type it."""
        return f"{LOOPBACK}:{self.port}"

    @property
    def url(self):
        """Return the base URL."""
        return f"http://{self.address}"

    def received(self, method, suffix=""):
        """Return the requests with this method whose path ends in the suffix."""
        return [
            request
            for request in self.requests
            if request.method == method and request.path.endswith(suffix)
        ]

    async def start(self):
        """Start listening."""
        app = web.Application(middlewares=[self._record])
        self.add_routes(app)
        self._runner = web.AppRunner(
            app, handler_cancellation=True, shutdown_timeout=0.1, access_log=None
        )
        await self._runner.setup()
        self._socket = socket.create_server((LOOPBACK, self.port))
        await web.SockSite(self._runner, self._socket).start()
        self.port = self._runner.addresses[0][1]

    async def stop(self):
        """Stop listening and drop every connection."""
        if runner := self._runner:
            self._runner = None
            # asyncio fails on a connection accepted in the tick that the listener closes.
            asyncio.get_running_loop().remove_reader(self._socket)
            await asyncio.sleep(0)
            await runner.cleanup()

    async def __aenter__(self):
        """Start the server for the length of a block."""
        await self.start()
        return self

    async def __aexit__(self, *_exc):
        """Stop the server."""
        await self.stop()

    @web.middleware
    async def _record(self, request, handler):
        self.requests.append(
            Received(
                request.method,
                request.path,
                dict(request.query),
                dict(request.headers),
                await request.read(),
            )
        )
        return await handler(request)
