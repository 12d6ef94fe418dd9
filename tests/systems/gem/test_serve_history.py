"""The request history, its sensors and event, and the switch that disables the API."""

from datetime import timedelta

import pytest
from pytest_homeassistant_custom_component.common import (
    async_capture_events,
    async_fire_time_changed,
)

import homeassistant.util.dt as dt_util
from tests.common import call
from tests.serve.entities import Switch

from .common import PACKAGE, act

SENSORS = ("sensor.gem_api_requests", "sensor.gem_api_denied_requests")
SWITCH = "switch.gem_api_enabled"


async def history(hass, api, **filters):
    reply = await act(hass, api.entry, "request_history", response=True, **filters)
    return [row["path"].removeprefix("/api/") for row in reply["requests"]]


async def pass_time(hass, **time):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(**time))
    await hass.async_block_till_done(wait_background_tasks=True)


async def test_requests_are_counted_and_survive_a_reload(hass, serve_gem):
    api = await serve_gem()
    events = async_capture_events(hass, "gateway_bridge_request_denied")
    await api.send("GET me")
    await api.log_in("stranger")
    assert [hass.states.get(sensor).state for sensor in SENSORS] == ["0", "0"]
    await pass_time(hass, seconds=61)
    assert [hass.states.get(sensor).state for sensor in SENSORS] == ["3", "1"]
    assert [event.data for event in events] == [
        {
            "contract": "gem",
            "reason": "invalid_credential",
            "username": "stranger",
            "address": "127.0.0.1",
        }
    ]
    await hass.config_entries.async_reload(api.entry.entry_id)
    assert [hass.states.get(sensor).state for sensor in SENSORS] == ["3", "1"]
    assert await history(hass, api) == ["token", "me", "token"]
    assert await history(hass, api, username="panel") == ["me", "token"]
    assert await history(hass, api, denied_only=True) == ["token"]


async def test_anonymous_requests_do_not_evict_commands_from_the_history(
    hass, serve_gem, monkeypatch
):
    monkeypatch.setattr(f"{PACKAGE}.serve.history.RING_SIZE", 2)
    api = await serve_gem(Switch("Pump"))
    await api.command("pump", "on")
    for request in ("GET health", "POST logout", "POST x", "POST token") * 3:
        await api.send(request, headers={})
    paths = await history(hass, api)
    assert (len(paths), paths.count("control/command")) == (7, 1)


async def test_saves_are_batched(hass, serve_gem, hass_storage):
    api = await serve_gem()
    key = f"gateway_bridge.{api.entry.entry_id}.history"
    await api.send("GET me")
    assert key not in hass_storage
    await pass_time(hass, minutes=16)
    assert hass_storage[key]["data"]["counts"] == [2, 0]
    await hass.config_entries.async_remove(api.entry.entry_id)
    assert key not in hass_storage


@pytest.mark.parametrize("data", [[1], {"rows": [[1]]}, {"rows": [["x"] * 8]}])
async def test_damaged_history_is_logged_and_starts_empty(
    hass, serve_gem, hass_storage, caplog, data
):
    api = await serve_gem()
    await hass.config_entries.async_unload(api.entry.entry_id)
    hass_storage[f"gateway_bridge.{api.entry.entry_id}.history"]["data"] = data
    await hass.config_entries.async_setup(api.entry.entry_id)
    await api.send("GET health")
    assert await history(hass, api) == ["health"]
    assert "could not be read" in caplog.text


async def test_enabled_switch_turns_the_api_off_and_survives_a_reload(hass, serve_gem):
    api = await serve_gem()
    await call(hass, "switch.turn_off", SWITCH)
    await call(hass, "switch.turn_on", SWITCH)
    assert (await api.send("GET me")).status == 200
    await call(hass, "switch.turn_off", SWITCH)
    await hass.config_entries.async_reload(api.entry.entry_id)
    assert hass.states.get(SWITCH).state == "off"
    assert await api.log_in() == {"error": "rest api disabled"}
