"""Timers that a bridge cannot store, and that the served API cannot express."""

from datetime import UTC, datetime

import pytest

from custom_components.gateway_bridge.protocols.timers import runs, scheduler, transfer
from homeassistant.components.persistent_notification import (
    _async_get_or_create_notifications as notifications,
)
from homeassistant.exceptions import HomeAssistantError
from tests.clock import stop_clock
from tests.common import call, connect, fix_issue, issues, until
from tests.serve.entities import Switch
from tests.simulators.open_wemo import LAMP

SWITCH = "switch.floor_lamp"
HEATER = "switch.heater"


@pytest.fixture
async def clock(hass, monkeypatch):
    monkeypatch.setattr(scheduler, "MAX_SLEEP", 0.01)
    await hass.config.async_set_time_zone("UTC")
    return stop_clock(monkeypatch, datetime(2027, 1, 4, 6, tzinfo=UTC), scheduler, runs)


async def act(hass, action, entity_id=SWITCH, **data):
    return (await call(hass, action, entity_id, response=True, **data))[entity_id]


async def test_home_assistant_runs_kept_and_adopted_timers(hass, clock, bridge):
    lamp = bridge.plugs[LAMP]
    lamp.on = False
    entry = await connect(hass, "open_wemo", bridge)
    once = {"first_date": "2027-01-04", "last_date": "2027-01-04"}
    await act(hass, "create_timer", start="07:00", **once)
    await act(hass, "adopt_timers")
    await act(hass, "update_timer", timer_id=1, end="22:00")
    await hass.config_entries.async_reload(entry.entry_id)
    timers = (await act(hass, "list_timers"))["timers"]
    assert [timer["runs_on"] for timer in timers] == ["both", "both", "home_assistant"]
    assert len(lamp.timers) == 2
    clock.moment = clock.moment.replace(hour=7)
    await until(lambda: lamp.on)
    clock.moment = clock.moment.replace(hour=22)
    await until(lambda: not lamp.on)
    await hass.config_entries.async_unload(entry.entry_id)


@pytest.mark.parametrize("replace", [False, True])
async def test_second_import_adds_nothing_although_the_bridge_alters_timers(
    hass, bridge, replace
):
    await connect(hass, "open_wemo", bridge)
    timers = [{"start": "20:00", "end": "00:00", "days": ["sat", "sun"]}]
    await act(hass, "import_timers", timers=timers, replace=replace)
    first = await act(hass, "list_timers")
    await act(hass, "import_timers", timers=timers, replace=replace)
    assert await act(hass, "list_timers") == first
    assert not issues(hass)


async def test_repair_restores_the_timers_of_a_bridges_plug(hass, bridge):
    await connect(hass, "open_wemo", bridge)
    before = await act(hass, "export_timers")
    bridge.plugs[LAMP].timers.clear()
    await act(hass, "list_timers")
    [issue] = issues(hass, "timers_lost")
    await fix_issue(hass, issue)
    assert await act(hass, "export_timers") == before


@pytest.mark.parametrize(
    "fields", [{"start": "sunset"}, {"random_minutes": 5}, {"last_date": "2030-01-01"}]
)
async def test_caller_cannot_see_or_edit_what_the_api_cannot_express(
    hass, serve_api, fields
):
    api = await serve_api(Switch("Heater"))
    await act(hass, "create_timer", HEATER, start="07:00")
    assert len(await api.timers("Heater")) == 1
    timer = await act(hass, "update_timer", HEATER, timer_id=1, **fields)
    assert await api.timers("Heater") == []
    path = "/devices/{Heater}/timers/1"
    for request in (
        ("PATCH", path, {"startTime": 60}),
        ("PATCH", f"{path}/toggle", {"enabled": False}),
        ("DELETE", path),
    ):
        assert (await api.error(*request))[0] == 404
    assert await act(hass, "list_timers", HEATER) == {"timers": [timer]}
    assert await act(hass, "adopt_timers", HEATER) == {"timers": []}


async def test_deleting_a_served_entitys_running_timer_is_announced(
    hass, clock, serve_api
):
    await serve_api(Switch("Heater", is_on=True))
    await act(hass, "create_timer", HEATER, start="05:00", end="09:00")
    await act(hass, "delete_timer", HEATER, timer_id=1)
    [notification] = notifications(hass).values()
    assert notification["message"].startswith("`Heater` is still on")


async def test_import_past_the_limit_is_refused_unless_it_replaces(
    hass, serve_api, monkeypatch
):
    monkeypatch.setattr(transfer, "MAX_TIMERS", 2)
    await serve_api(Switch("Heater"))
    before = [await act(hass, "create_timer", HEATER, start="05:00")]
    timers = [{"start": "06:00"}, {"start": "07:00"}]
    with pytest.raises(HomeAssistantError, match="limit"):
        await act(hass, "import_timers", HEATER, timers=timers)
    assert await act(hass, "list_timers", HEATER) == {"timers": before}
    added = await act(hass, "import_timers", HEATER, timers=timers, replace=True)
    assert await act(hass, "list_timers", HEATER) == added
