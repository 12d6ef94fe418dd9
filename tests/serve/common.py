"""Helpers that act as a caller of a served API. The entities to expose are in `entities`."""

import asyncio
import json
import logging
from unittest.mock import patch

from aiohttp import web

from tests.common import PATIENCE, fix_issue, free_port, issues

IHOST_PREFIX = "/api/gateway_bridge/ihost"
ON = {"power": {"powerState": "on"}}
OFF = {"power": {"powerState": "off"}}
SUCCESS = {"error": 0, "data": {}, "message": "success"}
# Expected log lines: the custom integration warning, missing optional libraries, and
# asyncio's debug mode.
_NOISE = {
    (name, logging.WARNING)
    for name in ("homeassistant.loader", "aiohttp_fast_zlib", "asyncio")
} | {
    ("asyncio", logging.DEBUG),
    ("homeassistant.components.camera.img_util", logging.ERROR),
}


def own_port():
    """Return the options for a free port on loopback."""
    return {"port": free_port(), "bind_address": "127.0.0.1"}


def coming_from(address):
    """Make the requests within a `with` block seem to come from an address."""
    return patch.object(web.BaseRequest, "remote", address)


def complaints(caplog):
    """Return what was logged as a warning or worse, or with a traceback."""
    return [
        record.getMessage()
        for record in caplog.records
        if (record.levelno >= logging.WARNING or record.exc_info)
        and (record.name, record.levelno) not in _NOISE
    ]


async def send_raw(port, request):
    """Send bytes that no HTTP client would, and return all that comes back."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    try:
        writer.write(request)
        return await asyncio.wait_for(reader.read(), PATIENCE)
    finally:
        writer.close()


class EventStream:
    """An open stream of the served iHost API."""

    def __init__(self, reply, version=1):
        self.reply = reply
        self.version = version

    async def block(self):
        """Return the bytes up to the next blank line; none once it has ended."""
        return await asyncio.wait_for(self.reply.content.readuntil(b"\n\n"), PATIENCE)

    async def next(self):
        """Return the next event's type and data, or None if the stream ends."""
        while (block := await self.block()).startswith(b":"):
            pass
        if not block:
            return None
        name, data = block.decode().removesuffix("\n\n").split("\n")
        return (
            name.removeprefix("event: ").removeprefix(f"device#v{self.version}#"),
            json.loads(data.removeprefix("data: ")),
        )

    async def payloads(self, count):
        """Return the type and payload of the next few events."""
        events = [await self.next() for _ in range(count)]
        return [(name, data.get("payload")) for name, data in events]


class IHostCaller:
    """A client of the served iHost API, over an aiohttp session."""

    def __init__(self, session, base=IHOST_PREFIX, token=None, version=1):
        self.session = session
        self.base = base
        self.root = f"{base}/open-api/v{version}"
        self.token = token
        self.version = version

    def speaking(self, version):
        """Return the same client, calling another version of the API."""
        return IHostCaller(self.session, self.base, self.token, version)

    async def other(self, hass, app_name="Other"):
        """Link another client over the same session."""
        return await IHostCaller(self.session, self.base).link(hass, app_name)

    async def error(self, method, path, body=None):
        """Make a REST call and return its error code."""
        return (await self.request(method, path, body))["error"]

    async def request(self, method, path, body=None, **options):
        """Make a REST call and return its envelope. Bytes are sent as they are."""
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        if body is not None:
            options["data" if isinstance(body, bytes) else "json"] = body
        async with self.session.request(
            method,
            f"{self.root}/rest/{path}",
            headers=headers | options.pop("headers", {}),
            **options,
        ) as reply:
            assert reply.status == 200
            envelope = await reply.json()
        assert list(envelope) == ["error", "data", "message"]
        return envelope

    async def ask(self, app_name="Panel"):
        """Ask for a token, and return it if one is given."""
        params = {"app_name": app_name} if app_name else {}
        reply = await self.request("GET", "bridge/access_token", params=params)
        return reply["data"].get("token")

    async def link(self, hass, app_name="Panel"):
        """Get a token, with an administrator's confirmation."""
        assert await self.ask(app_name) is None
        await fix_issue(hass, issues(hass, "link_request")[-1])
        self.token = await self.ask(app_name)
        assert self.token
        return self

    async def devices(self):
        """Return the listed devices by name."""
        reply = await self.request("GET", "devices")
        assert reply["error"] == 0, reply
        return {device["name"]: device for device in reply["data"]["device_list"]}

    async def serial(self, name):
        """Return a listed device's serial number."""
        return (await self.devices())[name]["serial_number"]

    async def state(self, name):
        """Return a listed device's state."""
        return (await self.devices())[name]["state"]

    async def put(self, name, /, **body):
        """Update a listed device."""
        return await self.request("PUT", f"devices/{await self.serial(name)}", body)

    async def delete(self, name):
        """Delete a listed device."""
        return await self.request("DELETE", f"devices/{await self.serial(name)}")

    async def listen(self):
        """Open the event stream."""
        params = {"access_token": self.token}
        reply = await self.session.get(f"{self.root}/sse/bridge", params=params)
        assert reply.content_type == "text/event-stream"
        return EventStream(reply, self.version)
