"""The timer routes, and the timers that Home Assistant runs itself."""

import pytest

from homeassistant.exceptions import ServiceValidationError
from tests.common import call, connect
from tests.serve.entities import Switch, add
from tests.simulators.open_wemo import LAMP

from .common import EVENING, MORNING, pass_time

TIMERS = "/devices/{Pump}/timers"
FIRST = {"ruleId": 1, "ruleID": 1, "type": "Timer", "enabled": True}


async def test_timer_is_created_updated_and_deleted(serve_api, dialect):
    api = await serve_api(Switch("Pump"), dialect=dialect)
    assert await api.ok("GET", TIMERS) == {"timers": [], "dbVersion": 0}

    assert await api.request("POST", TIMERS, EVENING) == (
        201,
        {"timer": FIRST | EVENING},
    )
    change = {"name": '<Tom\'s> & "Jo" 🌙', "startTime": 28800, "enabled": False}
    reply = await api.ok("PATCH", TIMERS + "/1", change)
    assert reply == {"timer": FIRST | EVENING | change}
    reply = await api.ok("PATCH", TIMERS + "/1/toggle", {"enabled": True})
    assert reply["timer"]["enabled"] is True
    assert await api.ok("GET", TIMERS) == {"timers": [reply["timer"]], "dbVersion": 3}

    assert await api.ok("DELETE", TIMERS + "/1") == {"deleted": True, "ruleId": 1}
    for method in ("DELETE", "PATCH"):
        assert await api.error(method, TIMERS + "/1", {}) == (404, "NOT_FOUND")


@pytest.mark.parametrize(
    ("dialect", "given", "shown", "days"),
    [
        ("documented", {"dayId": 0}, {"dayId": 0}, "sun"),
        ("documented", {"days": [6, 1]}, {"dayId": 1, "days": [1, 6]}, "mon sat"),
        ("bridge", {"dayId": 65}, {"dayId": 65}, "sat sun"),
        ("bridge", {"dayId": 0}, {"dayId": 1}, "sun"),
    ],
)
async def test_days_are_numbered_by_the_dialect(
    hass, serve_api, dialect, given, shown, days
):
    api = await serve_api(Switch("Pump"), dialect=dialect)

    assert await api.ok("POST", TIMERS, MORNING | given) == {
        "timer": FIRST | MORNING | shown
    }
    listed = await call(hass, "list_timers", "switch.pump", response=True)
    assert listed["switch.pump"]["timers"][0]["days"] == days.split()


async def test_changed_day_field_wins_when_a_whole_timer_is_sent_back(serve_api):
    api = await serve_api(Switch("Pump"))
    timer = (await api.ok("POST", TIMERS, MORNING | {"days": [1, 2]}))["timer"]

    for change, days in (
        ({}, (1, [1, 2])),
        ({"dayId": 2}, (2, None)),
        ({"days": [3, 4]}, (3, [3, 4])),
    ):
        new = (await api.ok("PATCH", TIMERS + "/1", timer | change))["timer"]
        assert (new["dayId"], new.get("days")) == days


@pytest.mark.parametrize(
    "change", [{"endAction": -1}, {"endTime": None, "endAction": None}]
)
async def test_end_can_be_removed(serve_api, change):
    api = await serve_api(Switch("Pump"))
    await api.ok("POST", TIMERS, EVENING)

    for body in (change, {"endTime": 86400}):
        timer = (await api.ok("PATCH", TIMERS + "/1", body))["timer"]
        assert not timer.keys() & {"endTime", "endAction"}


async def test_end_at_midnight_follows_the_dialect(serve_api, dialect):
    api = await serve_api(Switch("Pump"), dialect=dialect)

    reply = await api.ok("POST", TIMERS, EVENING | {"endTime": 0})

    assert reply["timer"]["endTime"] == {"documented": 0, "bridge": 86400}[dialect]


async def test_numbers_are_accepted_as_text(serve_api):
    api = await serve_api(Switch("Pump"))
    as_text = {
        name: str(value) if type(value) is int else value
        for name, value in EVENING.items()
    }
    assert as_text != EVENING
    timer = (await api.ok("POST", TIMERS, as_text))["timer"]
    assert EVENING.items() <= timer.items()


async def test_invalid_fields_are_named_and_change_nothing(serve_api, dialect):
    api = await serve_api(Switch("Pump"), dialect=dialect)
    await api.ok("POST", TIMERS, EVENING)
    bad = {
        "name": ["", " ", 7, "x" * 101, "a\0"],
        "startTime": [-1, 86401, 1.5, "25,200", True],
        "endTime": [86401, "07:00", 79200],
        "startAction": [2, -1, True, "on"],
        "endAction": [2, False],
        "dayId": [-2, "Monday", {"documented": 7, "bridge": 128}[dialect]],
        "days": [[], [7], 1],
        "enabled": [1, "true"],
    }

    for field, values in bad.items():
        for value in values:
            for method, path in (("POST", TIMERS), ("PATCH", TIMERS + "/1")):
                error = await api.error(method, path, EVENING | {field: value})
                assert error == (400, "VALIDATION_ERROR", field), value
    for method, path, body, *fields in (
        *(("POST", "", MORNING | {name: None}, name) for name in MORNING),
        ("POST", "", MORNING | {"endAction": 0}, "endTime"),
        ("POST", "", b"{"),
        ("PATCH", "/1", [], "body"),
        ("PATCH", "/1/toggle", {}, "enabled"),
        ("DELETE", "/x", None, "ruleId"),
        ("DELETE", "/-1", None, "ruleId"),
    ):
        error = await api.error(method, TIMERS + path, body)
        assert error == (400, "VALIDATION_ERROR", *fields)
    assert await api.timers("Pump") == [FIRST | EVENING]


async def test_action_runs_once_across_a_restart(hass, serve_api, freezer):
    await hass.config.async_set_time_zone("Europe/Berlin")
    freezer.move_to("2027-03-27 21:59:30+01:00")
    pump = Switch("Pump", is_on=True)
    api = await serve_api(pump)
    await api.ok("POST", TIMERS, EVENING)

    await pass_time(hass, freezer, seconds=31)
    await api.devices()
    assert pump.commands == ["turn_off"]
    await hass.config_entries.async_reload(api.entry.entry_id)
    # The clocks go forward tonight, so 07:00 is only eight hours away.
    await pass_time(hass, freezer, hours=7, minutes=59)
    await api.devices()
    assert pump.commands == ["turn_off"]
    await pass_time(hass, freezer, minutes=1)
    await api.devices()
    assert pump.commands == ["turn_off", "turn_on"]

    await api.ok("DELETE", "/devices/{Pump}")
    await pass_time(hass, freezer, hours=15)
    await api.devices()
    assert pump.commands == ["turn_off", "turn_on"]


async def test_timer_actions_work_only_on_exposed_entities(hass, serve_api):
    api = await serve_api(Switch("Pump"))
    await add(hass, Switch("Private"))

    await call(hass, "create_timer", "switch.pump", start="07:00")
    await call(hass, "update_timer", "switch.pump", timer_id=1, name="Morning On")
    assert await api.timers("Pump") == [FIRST | MORNING]
    await call(hass, "delete_timer", "switch.pump", timer_id=1)
    assert await api.timers("Pump") == []

    with pytest.raises(ServiceValidationError) as refusal:
        await call(hass, "create_timer", "switch.private", start="07:00")
    assert refusal.value.translation_key == "no_timers"


@pytest.mark.parametrize(
    ("served", "status", "word"),
    [("documented", 503, "ERROR"), ("bridge", 502, "FAILED")],
)
async def test_timers_are_passed_through_to_a_bridge(
    hass, serve_api, bridge, served, status, word
):
    await connect(hass, "open_wemo", bridge)
    api = await serve_api(entities=["switch.floor_lamp"], dialect=served)
    lamp = bridge.plugs[LAMP]
    path = "/devices/{Floor Lamp}/timers"

    await api.ok("POST", path, MORNING)

    assert lamp.timers[3] == MORNING | {"enabled": True}
    monday = (await api.timers("Floor Lamp"))[1]
    assert monday["dayId"] == {"documented": 1, "bridge": 2}[served]
    for step in ("store", "fetch"):
        lamp.failing = {step}
        error = await api.error("POST", path, EVENING)
        assert error == (status, f"RULES_{step.upper()}_{word}")
    assert len(lamp.timers) == 3


async def test_timers_are_passed_through_to_a_plug(hass, plug, serve_api):
    plug.rules.add_belkin_rules()
    await connect(hass, "wemo", plug)
    api = await serve_api(entities=["switch.dryer"])
    before = await api.timers("Dryer")

    timer = (await api.ok("POST", "/devices/{Dryer}/timers", EVENING))["timer"]

    assert len(plug.calls("StoreRules")) == 1
    assert await api.timers("Dryer") == [*before, timer]
    listed = await call(hass, "list_timers", "switch.dryer", response=True)
    fixed = next(row for row in listed["switch.dryer"]["timers"] if not row["editable"])
    path = f"/devices/{{Dryer}}/timers/{fixed['timer_id']}"
    assert await api.error("DELETE", path) == (404, "NOT_FOUND")
