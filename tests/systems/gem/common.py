"""Constants and helpers for the GEM tests, and a caller of the served API."""

from contextlib import contextmanager
from typing import Any, NamedTuple

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.exceptions import HomeAssistantError
from tests.common import call, connect
from tests.simulators.gem import PASSWORD

PACKAGE = "custom_components.gateway_bridge"
PREFIX = "/api/gateway_bridge/gem"
SECRET = "correct horse"
LAMP = "light.living_room_sofa_lamp"
COFFEE = "switch.kitchen_coffee_machine"
BLIND = "cover.bedroom_bedroom_blind"
DOOR = "lock.living_room_front_door"
GOOD_NIGHT = "button.gem_good_night"


async def connect_as(hass, gem, username="bridge"):
    """Add the simulator with an account that has no second factor."""
    return await connect(hass, "gem", gem, username=username, password=PASSWORD)


async def poll(hass, entry):
    """Poll now."""
    await entry.runtime_data.async_refresh()
    await hass.async_block_till_done()


async def act(hass, entry, action, **data):
    """Call one of our actions on an entry."""
    return await call(hass, action, config_entry_id=entry.entry_id, **data)


def reauths(hass):
    """Return the flows that wait for the user."""
    return hass.config_entries.flow.async_progress_by_handler(DOMAIN)


@contextmanager
def refused(key):
    """Expect a translated error."""
    with pytest.raises(HomeAssistantError) as caught:
        yield caught
    assert caught.value.translation_key == key


async def change_account(hass, entry, name, /, **fields):
    """Submit the form that changes an account, and return the last step."""
    flows = hass.config_entries.subentries
    context = {"source": "reconfigure", "subentry_id": account(entry, name).subentry_id}
    step = await flows.async_init((entry.entry_id, "account"), context=context)
    step = await flows.async_configure(step["flow_id"], {"username": name} | fields)
    await hass.async_block_till_done()
    return step


def account(entry, name):
    """Return an account's subentry."""
    return next(
        subentry for subentry in entry.subentries.values() if subentry.title == name
    )


class Answer(NamedTuple):
    """A reply's status and body."""

    status: int
    body: Any


class Caller:
    """A plain HTTP client of the served API. `headers` are those of the last reply."""

    def __init__(self, session, entry):
        self.session = session
        self.entry = entry
        self.token = None
        self.headers = None

    async def send(self, request, body=None, headers=None):
        """Send a request such as `GET me`. Bytes are sent as they are."""
        method, path = request.split()
        if headers is None:
            headers = {"gem-api-token": self.token} if self.token else {}
        content = {"data" if isinstance(body, bytes) else "json": body}
        async with self.session.request(
            method, f"{PREFIX}/api/{path}", headers=headers, **content
        ) as reply:
            self.headers = reply.headers
            return Answer(reply.status, await reply.json())

    async def log_in(self, username="panel", password=SECRET, **more):
        """Ask for a token, keep it if there is one, and return the body."""
        login = {"username": username, "password": password, **more}
        _, body = await self.send("POST token", login)
        self.token = body.get("token", self.token)
        return body

    async def rows(self, query):
        """Return the rows of a table."""
        status, rows = await self.send(f"GET data/{query}")
        assert status == 200, rows
        return rows

    async def ids(self, table="zone"):
        """Return a table's ids by name."""
        return {row["name"]: row["id"] for row in await self.rows(table)}

    async def command(self, name, action, **more):
        """Command a zone by its name."""
        body = {"zone": (await self.ids())[name], "action": action, **more}
        return await self.send("POST control/command", body)
