"""Fixtures for a simulated server and the served API."""

import aiohttp
import pytest

from custom_components.gateway_bridge.protocols.izot import client
from custom_components.gateway_bridge.protocols.serving import passwords
from tests.common import add_subentry, serve
from tests.serve.common import own_port
from tests.serve.entities import Light, Sensor, Switch, add
from tests.simulators.izot import PASSWORD, IzotSimulator

from .common import Caller, poll


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(passwords, "ROUNDS", 4)


@pytest.fixture
async def server(socket_enabled):
    """Run a simulated server with its household."""
    async with IzotSimulator() as simulator:
        yield simulator


@pytest.fixture
def poll_in_a_minute(hass, monkeypatch):
    """Return a function that polls when the next full read is due."""

    async def run(entry):
        clock = client.monotonic
        monkeypatch.setattr(client, "monotonic", lambda: clock() + 61)
        await poll(hass, entry)

    return run


@pytest.fixture
async def serve_api(hass, caplog):
    """Return a function that adds entities and serves them on an own port.

    The function returns a caller logged in as the staff account `admin`; its `entry` is
    the served API's entry. The accounts `bridge` and the read-only `viewer` also exist.
    The test fails if the server logs a traceback.
    """
    session = aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(resolver=aiohttp.ThreadedResolver()),
        cookie_jar=aiohttp.CookieJar(unsafe=True),
    )

    async def start(*entities, **options):
        options = {"entities": await add(hass, *entities)} | own_port() | options
        entry = await serve(hass, "izot", **options)
        for name, rights in (
            ("admin", {"is_staff": True}),
            ("bridge", {}),
            ("viewer", {"read_only": True}),
        ):
            await add_subentry(
                hass, entry, "account", username=name, password=PASSWORD, **rights
            )
        caller = Caller(session, f"http://127.0.0.1:{options['port']}", "admin")
        caller.entry = entry
        caller.port = options["port"]
        return caller

    async with session:
        yield start
    for entry in hass.config_entries.async_entries("gateway_bridge")[::-1]:
        await hass.config_entries.async_unload(entry.entry_id)
    assert not [
        record
        for record in caplog.get_records("call")
        if record.exc_info and record.levelname == "ERROR"
    ]


@pytest.fixture
def lamp():
    return Light("Lamp")


@pytest.fixture
def pump():
    return Switch("Pump")


@pytest.fixture
async def api(hass, serve_api, lamp, pump):
    """Serve devices 1 to 3: Lamp (datapoints 1 to 3), Pump (4) and Probe (5)."""
    probe = Sensor("Probe", 21.5, "°C", device_class="temperature")
    caller = await serve_api(
        entities=[entity.entity_id for entity in (lamp, pump, probe)]
    )
    for entity in (lamp, pump, probe):
        await add(hass, entity)
        await caller.get("devices/")
    return caller
