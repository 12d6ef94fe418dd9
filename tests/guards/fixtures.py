"""Fixtures that serve each API with an authorized caller, for a conftest to import."""

from pathlib import Path
import socket
from unittest.mock import AsyncMock

import aiohttp
import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.model import UnreachableError
from custom_components.gateway_bridge.protocols.ihost.server import server as ihost
from custom_components.gateway_bridge.protocols.serving import passwords
from custom_components.gateway_bridge.systems.open_wemo import serving as open_wemo
from homeassistant.setup import async_setup_component
from tests.serve.entities import Light, add
from tests.simulators.addon import AddOn
from tests.systems.open_wemo.common import washer

from .admin import Admin
from .contracts import APIS


@pytest.fixture
async def addon(socket_enabled):
    async with AddOn() as simulator:
        yield simulator


@pytest.fixture
async def admin(hass, hass_client_no_auth, monkeypatch):
    """Return the administrator. WeMo discovery and DNS look-ups are stubbed out."""
    hass.loop.set_debug(False)  # Debug mode slows every request down.
    monkeypatch.setattr(passwords, "ROUNDS", 4)
    monkeypatch.setattr(ihost, "STREAM_REFUSAL_DELAY", 0)
    monkeypatch.setattr(open_wemo.discovery, "scan", AsyncMock(return_value=[]))
    monkeypatch.setattr(
        open_wemo, "identify", AsyncMock(side_effect=UnreachableError("no plug"))
    )
    monkeypatch.setattr(
        hass.loop, "getaddrinfo", AsyncMock(side_effect=socket.gaierror)
    )
    for domain, names in (
        ("input_boolean", ("Pump", "Spare", "Private")),
        ("input_button", ("Chime",)),
    ):
        config = {domain: {name.lower(): {"name": name} for name in names}}
        assert await async_setup_component(hass, domain, config)
    assert await async_setup_component(hass, DOMAIN, {})
    # Leave the router unfrozen, as a real start does, so that views can be added later.
    monkeypatch.setattr(hass.http.app.router, "freeze", lambda: None)
    client = await hass_client_no_auth()
    async with aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(resolver=aiohttp.ThreadedResolver(), limit=0),
        cookie_jar=aiohttp.DummyCookieJar(),
    ) as session:
        yield Admin(hass, session, str(client.make_url("")))
    for entry in hass.config_entries.async_entries(DOMAIN)[::-1]:
        await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
async def serve_api(hass, addon, admin):
    """Return a function that serves an API, including a lamp and a metering plug."""
    more = await add(hass, Light("Lamp"), *washer())

    async def start(name, *extra, **options):
        return await APIS[name](admin, addon).serve(*more, *extra, **options)

    return start


@pytest.fixture(params=APIS)
def name(request):
    """Run a test against every served API."""
    return request.param


@pytest.fixture
async def api(serve_api, name):
    return await serve_api(name)


@pytest.fixture
def file(hass, api):
    """Return the file in which the served API's entry stores its tables."""
    return Path(hass.config.path(".storage", f"{DOMAIN}.{api.entry_id}"))
