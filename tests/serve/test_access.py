"""Which callers a served API answers, and from when."""

import asyncio
from contextvars import copy_context

from hass_nabucasa import remote
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.serve import context as server_context
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from tests.common import issues, set_options

from .common import IHostCaller, coming_from, own_port
from .entities import Switch

DENIED = "gateway_bridge_request_denied"


def through_cloud(hass, work):
    """Run something in the context that Home Assistant Cloud gives its requests."""
    hass.config.components.add("cloud")
    context = copy_context()
    context.run(remote.is_cloud_request.set, True)
    return asyncio.create_task(work, context=context)


@pytest.mark.parametrize("address", ["203.0.113.5", "2001:db8::1", None])
async def test_remote_callers_need_the_option(hass, serve_ihost, address):
    caller = await serve_ihost()
    events = async_capture_events(hass, DENIED)
    with coming_from(address):
        for path in ("devices", "bridge", "bridge/access_token"):
            reply = await caller.request("GET", path)
            assert (reply["error"], reply["message"]) == (401, "remote access is off")
        assert not issues(hass)
        await set_options(hass, caller.entry, allow_remote=True)
        assert await caller.devices() == {}
    assert [event.data for event in events] == 3 * [
        {
            "contract": "ihost",
            "reason": "remote_denied",
            "username": None,
            "address": address or "",
        }
    ]


async def test_local_networks_are_answered(serve_ihost):
    caller = await serve_ihost()
    for address in ("192.168.1.2", "10.0.0.1", "fd00::1", "fe80::1%eth0", "::1"):
        with coming_from(address):
            assert await caller.devices() == {}


async def test_request_through_the_cloud_counts_as_remote(
    hass, serve_ihost, hass_client_no_auth
):
    caller = await serve_ihost()
    tunnel = await through_cloud(hass, hass_client_no_auth())
    distant = IHostCaller(tunnel, token=caller.token)
    assert (await distant.request("GET", "devices"))["error"] == 401
    await set_options(hass, caller.entry, allow_remote=True)
    assert await distant.devices() == {}


async def test_port_opened_through_cloud_answers_locals(hass, serve_ihost, session):
    caller = await serve_ihost()
    port = own_port()
    await through_cloud(hass, set_options(hass, caller.entry, **port))
    local = IHostCaller(session, f"http://127.0.0.1:{port['port']}", caller.token)
    assert await local.devices() == {}


async def test_flood_of_denials_fires_few_events(hass, serve_ihost, monkeypatch):
    monkeypatch.setattr(server_context, "DENIAL_EVENTS_PER_MINUTE", 2)
    events = async_capture_events(hass, DENIED)
    stranger = IHostCaller((await serve_ihost()).session)
    for _ in range(5):
        await stranger.request("GET", "devices")
    assert [event.data["reason"] for event in events] == 2 * ["invalid_session"]


async def test_no_list_before_home_assistant_runs(hass, serve_ihost, monkeypatch):
    monkeypatch.setattr(server_context, "START_WAIT", 0.01)
    caller = await serve_ihost(Switch("Pump"))
    hass.set_state(CoreState.starting)
    await hass.config_entries.async_reload(caller.entry.entry_id)
    assert (await caller.request("GET", "devices"))["error"] == 500

    hass.set_state(CoreState.running)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    assert list(await caller.devices()) == ["Pump"]


async def test_unloaded_api_answers_503_and_disabled_or_removed_api_404(
    hass, serve_ihost
):
    caller = await serve_ihost()
    entries = hass.config_entries

    async def status():
        return (await caller.session.get(f"{caller.root}/rest/bridge")).status

    await entries.async_unload(caller.entry.entry_id)
    assert await status() == 503
    await entries.async_set_disabled_by(caller.entry.entry_id, ConfigEntryDisabler.USER)
    assert await status() == 404
    await entries.async_remove(caller.entry.entry_id)
    assert await status() == 404
