"""Fixtures for the tests of a connected iHost."""

import pytest

from custom_components.gateway_bridge import coordinator
from custom_components.gateway_bridge.protocols.ihost import api
from custom_components.gateway_bridge.protocols.ihost.publishing import publisher
from custom_components.gateway_bridge.systems.ihost import flow
from tests.common import set_options
from tests.serve.entities import add

from .common import connect, until_published


@pytest.fixture(autouse=True)
def _short_delays(monkeypatch, ihost):
    monkeypatch.setattr(flow, "PORTS", (ihost.port,))
    monkeypatch.setattr(api, "LINK_POLL", 0.01)
    monkeypatch.setattr(coordinator, "FIRST_RETRY", 0.01)
    monkeypatch.setattr(publisher, "FIRST_RETRY", 0.01)


@pytest.fixture(params=[1, 2], ids=["v1", "v2"])
def version(request, ihost):
    """Run a test with each version of the firmware."""
    ihost.version = request.param
    return request.param


@pytest.fixture
async def publish(hass, ihost, hass_client_no_auth):
    """Return a function that adds entities, publishes them and returns the entry.

    The iHost has no devices of its own, and its directives reach Home Assistant.
    """

    async def start(*entities, **options):
        options = {"publish_entities": await add(hass, *entities)} | options
        entry = await connect(hass, ihost)
        origin = (await hass_client_no_auth()).make_url("")
        await hass.config.async_update(internal_url=str(origin))
        await set_options(hass, entry, **options)
        await until_published(hass)
        return entry

    return start
