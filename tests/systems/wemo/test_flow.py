"""Adding a plug by address or by discovery, and updating its address."""

from types import SimpleNamespace

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.protocols.wemo import connection, discovery
from custom_components.gateway_bridge.systems.wemo import flow
from tests.common import created, start_flow, submit, until_state

from .common import SWITCH, announce


async def test_mistakes_can_be_corrected(hass, plug, make_plug, ihost, monkeypatch):
    heater = await make_plug("Socket")
    dead = await make_plug("Socket")
    heater.udn = "uuid:HeaterA-1_0-1"
    await dead.stop()
    step = await start_flow(hass, "wemo")
    for host, errors in {
        "ftp://127.0.0.1": {"host": "invalid_host"},
        dead.address: {"base": "cannot_connect"},
        ihost.address: {"base": "not_wemo"},
        heater.address: {"base": "unsupported_wemo"},
    }.items():
        step = await submit(hass, step, host=host)
        assert step["errors"] == errors
    monkeypatch.setattr(connection, "PORTS", (dead.port, plug.port))
    entry = await created(hass, await submit(hass, step, host="127.0.0.1"))
    assert (entry.unique_id, entry.data["port"]) == (plug.udn, plug.port)
    step = await submit(hass, await start_flow(hass, "wemo"), host=plug.setup_url)
    assert step["reason"] == "already_configured"


async def test_discovered_plug_is_added_once(hass, plug):
    assert (await announce(hass, None))["reason"] == "not_wemo"
    step = await announce(hass, plug.setup_url)
    assert (await created(hass, await submit(hass, step))).title == plug.name
    assert (await announce(hass, plug.setup_url))["reason"] == "already_configured"


async def test_plug_that_core_has_is_not_offered(hass, plug, monkeypatch):
    monkeypatch.setattr(flow, "async_core_has", lambda *_: True)
    assert (await announce(hass, plug.setup_url))["reason"] == "core_has_plug"


@pytest.mark.parametrize(
    ("host", "old_works"),
    [("localhost", True), ("localhost", False), ("127.0.0.1", False)],
)
async def test_announced_address_is_used_only_if_the_old_one_fails(
    hass, entry, plug, make_plug, host, old_works
):
    moved = await make_plug()
    if not old_works:
        await plug.stop()
    await announce(hass, f"http://{host}:{moved.port}/setup.xml")
    expected = ("127.0.0.1", plug.port) if old_works else (host, moved.port)
    assert (entry.data["host"], entry.data["port"]) == expected
    await until_state(hass, SWITCH, "off")


@pytest.mark.parametrize(
    ("model", "reason"),
    [("Insight", "reconfigure_successful"), ("Socket", "another_gateway")],
)
async def test_reconfigure_accepts_only_the_same_plug(
    hass, entry, make_plug, model, reason
):
    other = await make_plug(model)
    step = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": "reconfigure", "entry_id": entry.entry_id}
    )
    assert (await submit(hass, step, host=other.address))["reason"] == reason
    await hass.async_block_till_done()
    assert (entry.data["port"] == other.port) is (model == "Insight")


async def test_scan_returns_each_plug_once_and_skips_other_devices(
    plug, ihost, monkeypatch
):
    locations = (plug.setup_url, plug.url, ihost.url, "http://[", None)
    answers = [SimpleNamespace(location=location) for location in locations]
    monkeypatch.setattr(discovery.ssdp, "scan", lambda **_: answers)
    assert [found.udn for found in await discovery.scan(1)] == [plug.udn]
