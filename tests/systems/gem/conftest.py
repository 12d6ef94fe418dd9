"""Fixtures for a simulated controller and for the served API."""

from types import SimpleNamespace

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.setup import async_setup_component
from tests.common import add_subentry, serve
from tests.serve.entities import add
from tests.simulators.gem import GemSimulator

from .common import PACKAGE, SECRET, Caller, connect_as


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(f"{PACKAGE}.protocols.serving.passwords.ROUNDS", 4)


@pytest.fixture
async def hass(hass):
    """Unload the entries at the end, the newest first."""
    yield hass
    for entry in hass.config_entries.async_entries(DOMAIN)[::-1]:
        await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
async def gem(socket_enabled):
    async with GemSimulator() as simulator:
        yield simulator


@pytest.fixture
async def entry(hass, gem):
    """Return the connected simulator's entry."""
    return await connect_as(hass, gem)


@pytest.fixture
def phone(hass):
    """Return the calls of `notify.phone`."""
    return async_mock_service(hass, "notify", "phone")


@pytest.fixture
async def movie(hass):
    """Add `script.movie_time`, and return the list that each run adds to."""
    script = {"alias": "Movie Time", "sequence": {"action": "test.movie"}}
    assert await async_setup_component(
        hass, "script", {"script": {"movie_time": script}}
    )
    return async_mock_service(hass, "test", "movie")


@pytest.fixture
async def serve_gem(hass, hass_client_no_auth):
    """Return a function that serves entities, and returns a logged-in caller."""

    async def start(*fakes, also=(), **options):
        options = {"entities": [*await add(hass, *fakes), *also]} | options
        entry = await serve(hass, "gem", **options)
        await add_subentry(hass, entry, "account", username="panel", password=SECRET)
        caller = Caller(await hass_client_no_auth(), entry)
        assert "token" in await caller.log_in()
        return caller

    return start


@pytest.fixture
def clock(monkeypatch):
    """Freeze the clock for sessions, codes and rate limits. Set `now` to advance it."""
    clock = SimpleNamespace(now=1715000000.0)
    for name in (
        "serving.accounts.time",
        "serving.limits.monotonic",
        "gem.server.login.time",
    ):
        monkeypatch.setattr(f"{PACKAGE}.protocols.{name}", lambda: clock.now)
    return clock
