"""Reloads leak nothing, and entities that are not exposed cost nothing."""

import asyncio
from collections import Counter
from contextlib import contextmanager
import gc
import logging
from pathlib import Path
import sys
import threading

import pytest

from custom_components import gateway_bridge
from custom_components.gateway_bridge.serve import history
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers.dispatcher import DATA_DISPATCHER
from tests.common import until, until_state
from tests.faults.systems import SYSTEMS
from tests.serve.entities import Switch, add
from tests.systems.wemo.conftest import loopback_only

from .admin import served_of

__all__ = ["loopback_only"]

RELOADS = [3, pytest.param(100, marks=pytest.mark.slow)]
PACKAGE = gateway_bridge.__name__


def held(hass):
    """Count the objects, listeners, tasks, files and threads that could leak."""
    gc.collect()
    counts = Counter(
        kind.__qualname__
        for kind in map(type, gc.get_objects())
        if str(kind.__module__).startswith(PACKAGE)
    )
    counts.update(hass.bus.async_listeners())
    # Core's stores add this listener while a delayed save is pending.
    del counts["homeassistant_final_write"]
    counts.update(
        {str(k): len(targets) for k, targets in hass.data[DATA_DISPATCHER].items()}
    )
    counts["tasks"] = len(asyncio.all_tasks())
    counts["files and sockets"] = len(list(Path("/dev/fd").iterdir()))
    counts["threads"] = sum(
        "wemo" in thread.name.lower() and "_" not in thread.name
        for thread in threading.enumerate()
    )
    return counts


async def check_reloads(hass, entry, use, reloads):
    async def reload(times):
        for _ in range(times):
            assert await hass.config_entries.async_reload(entry.entry_id)
            assert entry.state is ConfigEntryState.LOADED
            await use()
        await hass.async_block_till_done()

    await reload(2)
    before = held(hass)
    objects = len(gc.get_objects())
    await reload(reloads)
    for _ in range(20):  # The last connections may still be closing.
        if not (grown := held(hass) - before):
            break
        await asyncio.sleep(0.05)
    assert not grown
    # The margin allows for core's own caches.
    assert len(gc.get_objects()) - objects < 2000 + 10 * reloads


@pytest.fixture
def _countable(monkeypatch):
    """Keep log records, the request history and older objects out of the count."""
    monkeypatch.setattr(history, "RING_SIZE", 1)
    logging.disable(logging.WARNING)
    gc.freeze()
    yield
    gc.unfreeze()
    logging.disable(logging.NOTSET)


@pytest.mark.parametrize("reloads", RELOADS)
@pytest.mark.usefixtures("_countable")
async def test_reloading_a_served_api_leaks_nothing(hass, api, reloads):
    streams = []

    async def use():
        while streams:
            await streams.pop().read()  # The reload has ended it.
        api.addon.requests.clear()
        api.addon.directives.clear()
        await api.resume()
        for _ in api.each_mount():
            for request in (request for request in api.requests() if not request.stage):
                await api.ok(*request[:3])
            if api.name == "ihost":
                url = f"{api.base}/open-api/v2/sse/bridge?access_token={api.secret}"
                streams.append(await api.admin.session.get(url))
                await api.send("GET", "/open-api/v1/rest/bridge/access_token")

    await check_reloads(hass, api.admin.entry(api.entry_id), use, reloads)
    for stream in streams:
        stream.close()


@pytest.mark.parametrize("reloads", RELOADS)
@pytest.mark.parametrize("kind", [kind for kind in SYSTEMS if kind != "ihost_v1"])
@pytest.mark.usefixtures("_countable")
async def test_reloading_a_connection_leaks_nothing(hass, admin, kind, reloads):
    system = SYSTEMS[kind]()

    async def use():
        await system.until_pushing()
        await until_state(hass, system.switch, system.state)
        system.simulator.requests.clear()

    async with system.simulator:
        await system.connect(hass, system.simulator.address)
        await check_reloads(hass, system.entry, use, reloads)
        await hass.config_entries.async_unload(system.entry.entry_id)


@contextmanager
def our_calls():
    """List the integration's functions that run within a block."""
    calls = []
    folder = str(Path(gateway_bridge.__file__).parent)

    def note(frame, event, _):
        if event == "call" and frame.f_code.co_filename.startswith(folder):
            calls.append(frame.f_code.co_qualname)

    sys.setprofile(note)
    try:
        yield calls
    finally:
        sys.setprofile(None)


async def test_entity_that_is_not_exposed_costs_nothing(hass, serve_api, name):
    never, once, served = switches = [
        Switch(label) for label in ("Never", "Once", "Served")
    ]
    await add(hass, *switches)
    api = await serve_api(name, once.entity_id, served.entity_id, areas=["hall"])
    entry = api.admin.entry(api.entry_id)
    options = entry.options | {"exclude_entities": [once.entity_id]}
    hass.config_entries.async_update_entry(entry, options=options)
    await until(lambda: not served_of(api).context.home.device_of(once.entity_id))
    await hass.async_block_till_done()

    for switch in (never, once, served):
        with our_calls() as calls:
            switch.report(is_on=True)
            await hass.async_block_till_done()
        assert bool(calls) == (switch is served), calls


def our_stores(hass):
    return list(Path(hass.config.path(".storage")).glob("gateway_bridge*"))


@pytest.mark.parametrize("name", ["gem"])
async def test_command_that_outlasts_its_entry_writes_no_history(hass, serve_api, name):
    await add(hass, slow := Switch("Slow"))
    slow.lag = 0.1
    api = await serve_api(name, slow.entity_id)
    body = {"zone": api.ids["Slow"], "action": "on"}
    command = asyncio.create_task(api.ok("POST", "/api/control/command", body))
    await until(lambda: slow.commands)
    await hass.config_entries.async_remove(api.entry_id)
    await command

    hass.bus.async_fire("homeassistant_final_write")
    await hass.async_block_till_done()
    assert not our_stores(hass)
