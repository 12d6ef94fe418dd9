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
from custom_components.gateway_bridge.protocols.wemo import (
    connection as link,
    timers as keeper,
)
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
def restless(monkeypatch, quick_polls):
    """Poll without a pause, so that no test has to ask for a poll."""
    monkeypatch.setattr(update_coordinator, "randint", lambda *_: 0)
    for client in (GemClient, IHostClient, IzotClient, OpenWemoClient):
        monkeypatch.setattr(client, "poll_interval", timedelta(milliseconds=1))


@pytest.fixture
def impatient(monkeypatch, system):
    """Return a block with short time limits. Outside it, a slow machine is no fault."""
    run, jobs = link.WemoConnection._run, []  # noqa: SLF001

    async def counted(self, job, limit):
        jobs.append(job)
        try:
            return await run(self, job, limit)
        finally:
            jobs.remove(job)

    monkeypatch.setattr(link.WemoConnection, "_run", counted)

    @asynccontextmanager
    async def block():
        # What is under way has the long limits, and a plug polls by itself.
        await system.until_idle()
        await until(lambda: not jobs)
        with monkeypatch.context() as patch:
            patch.setattr(transport, "TIMEOUT", SHORT)
            patch.setattr(open_wemo, "LIMIT", SHORT)
            patch.setattr(open_wemo, "COMMAND_LIMIT", SHORT)
            patch.setattr(link, "LIMIT", SHORT)
            patch.setattr(keeper, "_LIMIT", SHORT)
            patch.setattr(subscribe, "REQUESTS_TIMEOUT", SHORT)
            yield

    return block


@pytest.fixture(params=SYSTEMS)
def name(request):
    """Run a test against every client."""
    return request.param


@pytest.fixture
async def system(hass, name):
    """Run a system, not yet connected, behind its `proxy`."""
    hass.loop.set_debug(False)  # It would take half of the time.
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
