"""Fixtures for simulated plugs. They restrict pywemo to loopback and known ports."""

from contextlib import AsyncExitStack
from unittest.mock import create_autospec

import pytest
from pywemo import subscribe

from custom_components.gateway_bridge.protocols.wemo import client, connection, events
from tests.common import connect, until
from tests.simulators.wemo import WemoSimulator


class _Listener(subscribe.HTTPServer):
    def serve_forever(self):
        super().serve_forever(poll_interval=0.005)


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    monkeypatch.setattr(connection, "PORTS", ())
    monkeypatch.setattr(
        subscribe,
        "_start_server",
        lambda _: _Listener(("127.0.0.1", 0), subscribe.RequestHandler),
    )
    monkeypatch.setattr(
        subscribe, "get_callback_address", lambda host, port: f"127.0.0.1:{port}"
    )
    monkeypatch.setattr(
        "custom_components.gateway_bridge.systems.wemo.connection.PATIENCE", 30
    )


@pytest.fixture(autouse=True)
def responder(monkeypatch):
    """Replace the announcer of the long-press target, which sends multicast."""
    responder = create_autospec(events.DiscoveryResponder)
    monkeypatch.setattr(events, "DiscoveryResponder", responder)
    return responder


@pytest.fixture
def quick_polls(monkeypatch):
    for name in ("POLL", "PUSHED_POLL", "RETRY_POLL"):
        monkeypatch.setattr(client, name, 0.02)


@pytest.fixture
def quick_timeouts(monkeypatch):
    monkeypatch.setattr(connection, "TIMEOUT", 0.3)
    monkeypatch.setattr(subscribe, "REQUESTS_TIMEOUT", 0.3)


@pytest.fixture
async def make_plug(hass):
    """Return a function that starts a plug. Plugs stop after the entries unload."""
    async with AsyncExitStack() as stack:
        yield (
            lambda *args, simulator=WemoSimulator, **kwargs: stack.enter_async_context(
                simulator(*args, **kwargs)
            )
        )
        for entry in hass.config_entries.async_entries():
            await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
async def plug(make_plug):
    return await make_plug()


@pytest.fixture
async def entry(hass, plug):
    """Connect the Insight, and wait until its events arrive."""
    entry = await connect(hass, "wemo", plug)
    await until(lambda: len(plug.events.subscriptions) == 2)
    await plug.events.delivered()
    await until(lambda: entry.runtime_data.client.diagnostics()["pushed"])
    return entry
