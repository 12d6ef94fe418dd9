"""A caller of the served IzoT API, and helpers for testing a connection."""

from base64 import b64encode
import json
from typing import NamedTuple

from homeassistant.components.button import ButtonEntity
from tests.common import connect
from tests.serve.entities import Fake
from tests.simulators.izot import PASSWORD

PREFIX = "/api/gateway_bridge/izot"
LOGIN = {"username": "bridge", "password": PASSWORD}


class PushButton(Fake, ButtonEntity):
    """A button entity."""

    domain = "button"

    async def async_press(self):
        self.obey("press")


class Reply(NamedTuple):
    """A whole reply."""

    status: int
    headers: dict
    text: str

    @property
    def json(self):
        return json.loads(self.text)


class Caller:
    """A client of the served API. Without a username it sends no login."""

    def __init__(self, session, base, username=None, password=PASSWORD):
        self.session = session
        self.base = base
        self.headers = {}
        if username:
            login = b64encode(f"{username}:{password}".encode()).decode()
            self.headers["Authorization"] = f"Basic {login}"

    def user(self, username=None, password=PASSWORD):
        """Return another caller of the same server."""
        return Caller(self.session, self.base, username, password)

    async def send(self, method, path, body=None, *, headers=None, **options):
        """Call a path below /api/, or one that begins with a slash."""
        async with self.session.request(
            method,
            self.base + (path if path.startswith("/") else f"/api/{path}"),
            json=body,
            headers=self.headers | (headers or {}),
            allow_redirects=False,
            **options,
        ) as reply:
            return Reply(reply.status, reply.headers, await reply.text())

    async def ok(self, method, path, body=None, **options):
        """Return the JSON of a call that must succeed."""
        reply = await self.send(method, path, body, **options)
        assert reply.status in {200, 201}, reply
        return reply.json

    async def get(self, path, **options):
        return await self.ok("GET", path, **options)

    async def ids(self, path, **options):
        return [row["id"] for row in await self.get(path, **options)]

    async def device(self, name):
        """Return a device, with its datapoints."""
        (row,) = await self.get("devices/", params={"name": name, "depth": 2})
        return row

    async def values(self, device):
        """Return a device's values by name."""
        rows = (await self.device(device))["datapoints"]
        return {row["name"]: row["value"] for row in rows}

    async def point(self, device, name):
        """Return a datapoint's id."""
        rows = (await self.device(device))["datapoints"]
        return next(row["id"] for row in rows if row["name"] == name)

    async def write(self, device, name, value):
        path = f"datapoints/{await self.point(device, name)}/"
        return await self.send("PATCH", path, {"value": value})


async def connect_izot(hass, server, **login):
    """Connect a server, and clear its record of the setup requests."""
    entry = await connect(hass, "izot", server, **LOGIN | login)
    server.requests.clear()
    return entry


async def poll(hass, entry):
    """Poll once."""
    await entry.runtime_data.async_refresh()
    await hass.async_block_till_done()


def state(hass, entity_id):
    """Return an entity's state."""
    return hass.states.get(entity_id).state
