"""Fixtures for the tests of a served API; a conftest imports them."""

import aiohttp
import pytest

from tests.common import serve

from .common import IHostCaller
from .entities import add


@pytest.fixture
async def session(socket_enabled):
    """Return a plain HTTP session, for own ports."""
    connector = aiohttp.TCPConnector(resolver=aiohttp.ThreadedResolver())
    async with aiohttp.ClientSession(connector=connector) as session:
        yield session


@pytest.fixture
async def serve_ihost(hass, hass_client_no_auth):
    """Return a function that adds entities and serves them as an iHost.

    It returns a linked caller on Home Assistant's port, whose `entry` is the served
    entry. The entities are selected by entity id, unless the options say otherwise.
    """

    async def start(*entities, **options):
        options = {"entities": await add(hass, *entities)} | options
        entry = await serve(hass, "ihost", **options)
        caller = IHostCaller(await hass_client_no_auth())
        caller.entry = entry
        return await caller.link(hass)

    yield start
    # Open streams and ports would outlive the test.
    for entry in hass.config_entries.async_entries("gateway_bridge")[::-1]:
        await hass.config_entries.async_unload(entry.entry_id)
