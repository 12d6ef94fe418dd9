"""Fixtures for a simulated bridge, a simulated plug and the served API."""

from unittest.mock import patch

import pytest

from custom_components.gateway_bridge.protocols.wemo import connection
from tests.common import add_subentry, serve
from tests.serve.common import own_port
from tests.serve.entities import add
from tests.serve.fixtures import session
from tests.simulators.open_wemo import OpenWemoSimulator
from tests.simulators.wemo import WemoSimulator

from .common import DIALECTS, KEY, Caller

__all__ = ["session"]


@pytest.fixture(autouse=True)
def scan(monkeypatch):
    """Disable port probing and SSDP searches, and return the search's mock."""
    monkeypatch.setattr(connection, "PORTS", ())
    with patch("pywemo.ssdp.scan", return_value=[]) as search:
        yield search


@pytest.fixture(params=DIALECTS)
def dialect(request):
    """Run a test in each dialect."""
    return request.param


@pytest.fixture
async def bridge(socket_enabled, dialect):
    """Run a simulated bridge with its household."""
    async with OpenWemoSimulator(dialect) as simulator:
        yield simulator


@pytest.fixture
async def plug(socket_enabled, scan, monkeypatch):
    """Run a simulated Insight, whose port is the only one that is probed."""
    async with WemoSimulator(name="Dryer") as simulator:
        monkeypatch.setattr(connection, "PORTS", (simulator.port,))
        yield simulator


@pytest.fixture
async def serve_api(hass, session):
    """Return a function that adds entities and serves them on an own port.

    It returns a caller with a key, whose `entry` is the served entry.
    """

    async def start(*entities, **options):
        options = {"entities": await add(hass, *entities)} | own_port() | options
        entry = await serve(hass, "open_wemo", **options)
        await add_subentry(hass, entry, "key", name="Panel", key=KEY)
        caller = Caller(session, f"http://127.0.0.1:{options['port']}", KEY)
        caller.entry = entry
        caller.options = options
        return caller

    yield start
    for entry in hass.config_entries.async_entries("gateway_bridge")[::-1]:
        await hass.config_entries.async_unload(entry.entry_id)
