"""A system behind a faulty proxy, and time limits short enough for a test."""

from contextlib import asynccontextmanager
from datetime import timedelta

import pytest
from pywemo import subscribe

from custom_components.gateway_bridge import coordinator
from custom_components.gateway_bridge.protocols.common import transport
from custom_components.gateway_bridge.protocols.gem.client import GemClient
from custom_components.gateway_bridge.protocols.ihost.client import IHostClient
from custom_components.gateway_bridge.protocols.izot.client import IzotClient
from custom_components.gateway_bridge.protocols.open_wemo import api as open_wemo
from custom_components.gateway_bridge.protocols.open_wemo.client import OpenWemoClient
from custom_components.gateway_bridge.protocols.wemo import connection, timers
from homeassistant.helpers import update_coordinator
from tests.common import until
from tests.systems.wemo.conftest import loopback_only, quick_polls

from .proxy import Proxy
from .systems import SYSTEMS

__all__ = ["loopback_only", "quick_polls"]

SHORT = 0.1


@pytest.fixture(autouse=True)
def _quick_retries(monkeypatch):
    monkeypatch.setattr(coordinator, "FIRST_RETRY", 0.01)
    monkeypatch.setattr(coordinator, "LAST_RETRY", 0.05)


@pytest.fixture
def constant_polling(monkeypatch, quick_polls):
    """Poll without a pause, so that no test has to ask for a poll."""
    monkeypatch.setattr(update_coordinator, "randint", lambda *_: 0)
    for client in (GemClient, IHostClient, IzotClient, OpenWemoClient):
        monkeypatch.setattr(client, "poll_interval", timedelta(milliseconds=1))


@pytest.fixture
def short_timeouts(monkeypatch, system):
    """Return a context manager that shortens the timeouts.

    The normal timeouts apply outside it, so a slow machine does not fail the test.
    """
    run = connection.WemoConnection._run  # noqa: SLF001
    jobs = []

    async def counted(self, job, limit):
        jobs.append(job)
        try:
            return await run(self, job, limit)
        finally:
            jobs.remove(job)

    monkeypatch.setattr(connection.WemoConnection, "_run", counted)

    @asynccontextmanager
    async def block():
        # Wait for running requests, such as a WeMo's own polls. They started with
        # the long timeouts.
        await system.until_idle()
        await until(lambda: not jobs)
        with monkeypatch.context() as patch:
            patch.setattr(transport, "TIMEOUT", SHORT)
            patch.setattr(open_wemo, "LIMIT", SHORT)
            patch.setattr(open_wemo, "COMMAND_LIMIT", SHORT)
            patch.setattr(connection, "LIMIT", SHORT)
            patch.setattr(timers, "_LIMIT", SHORT)
            patch.setattr(subscribe, "REQUESTS_TIMEOUT", SHORT)
            yield

    return block


@pytest.fixture(params=SYSTEMS)
def name(request):
    """Run a test against every client."""
    return request.param


@pytest.fixture
async def system(hass, name):
    """Start a simulator behind its `proxy`, without connecting to it."""
    hass.loop.set_debug(False)  # Debug mode would double the test time.
    system = SYSTEMS[name]()
    async with system.simulator:
        system.proxy = Proxy(system.simulator, seed=name)
        await system.proxy.start()
        yield system
        system.proxy.fault = None
        for entry in hass.config_entries.async_entries():
            await hass.config_entries.async_unload(entry.entry_id)
        await system.proxy.stop()


@pytest.fixture
async def connected(hass, system, caplog):
    """Connect the system through its proxy."""
    await system.connect(hass, system.proxy.address)
    assert hass.states.get(system.switch).state == system.state
    caplog.clear()
    return system
