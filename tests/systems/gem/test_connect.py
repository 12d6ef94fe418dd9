"""A connected controller's entities, and the calls that polling makes."""

import json

import pytest

from custom_components.gateway_bridge.diagnostics import (
    async_get_config_entry_diagnostics,
)
from homeassistant.helpers import entity_registry as er
from tests.common import call, until_state
from tests.simulators.gem import DEVICE_SECRET, PASSWORD

from .common import (
    BLIND,
    COFFEE,
    DOOR,
    GOOD_NIGHT,
    LAMP,
    PACKAGE,
    connect_as,
    poll,
    refused,
)

FAN = "fan.bedroom_ceiling_fan"
GATE = "cover.outside_drive_gate"
TANK = "sensor.outside_water_tank"


def shown(hass):
    return {
        current.entity_id: (current.state, current.attributes)
        for current in hass.states.async_all()
    }


async def test_zones_and_macros_become_entities(hass, entry, snapshot):
    assert snapshot == {
        row.entity_id: {
            "unique_id": row.unique_id.removeprefix(entry.entry_id),
            "state": (state := hass.states.get(row.entity_id)) and state.state,
            "attributes": state
            and {str(k): str(v) for k, v in state.attributes.items()},
        }
        for row in er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    }


@pytest.mark.parametrize(
    "shape",
    [
        *({"list_shape": shape} for shape in ("data", "rows", "results", "entity")),
        {"string_ids": True},
        {"state_in": "attribute"},
        {
            "state_in": "attribute",
            "attribute_keys": ("target_type", "system_target_id"),
        },
    ],
    ids=str,
)
async def test_other_reply_formats_give_the_same_entities(hass, gem, entry, shape):
    before = shown(hass)
    vars(gem).update(shape)
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done()
    assert shown(hass) == before


@pytest.mark.parametrize(
    ("action", "entity", "data", "sent", "state"),
    [
        ("turn_off", LAMP, {}, [("off", None)], "off"),
        ("turn_on", LAMP, {"brightness_pct": 70}, [("on", 70)], "on"),
        ("turn_on", LAMP, {"brightness": 1}, [("on", 1)], "on"),
        ("turn_on", COFFEE, {}, [("on", None)], "on"),
        (
            "set_percentage",
            FAN,
            {"percentage": 30},
            [("on", None), ("set_level", 30)],
            "on",
        ),
        ("set_percentage", FAN, {"percentage": 0}, [("off", None)], "off"),
        ("close_cover", BLIND, {}, [("close", None)], "closed"),
        ("stop_cover", BLIND, {}, [("stop", None)], "open"),
        ("set_cover_position", BLIND, {"position": 0}, [("set_level", 0)], "closed"),
        ("open_cover", GATE, {}, [("open", None)], "open"),
        ("unlock", DOOR, {}, [("unlock", None)], "unlocked"),
        ("lock", DOOR, {}, [("lock", None)], "locked"),
    ],
)
async def test_entity_actions_send_zone_commands(
    hass, gem, entry, action, entity, data, sent, state
):
    await call(hass, f"{entity.split('.')[0]}.{action}", entity, **data)
    assert [
        (command["action"], command.get("level")) for command in gem.commands
    ] == sent
    assert hass.states.get(entity).state == state


async def test_macro_button_runs_the_macro_and_refreshes_the_zones(hass, gem, entry):
    await call(hass, "button.press", GOOD_NIGHT)
    assert gem.macros_run == ["good_night"]
    assert hass.states.get(LAMP).state == "off"


@pytest.mark.parametrize(
    ("zone", "entity", "readings"),
    [
        ("coffee_machine", COFFEE, {" ON ": "on", 0: "off", "1": "on", "?": "unknown"}),
        ("coffee_machine", COFFEE, {True: "on", "False": "off", None: "unknown"}),
        ("drive_gate", GATE, {"Open": "open", "closing": "open", 0: "closed"}),
        ("front_door", DOOR, {"UNLOCKED": "unlocked", "on": "unknown", 1: "unknown"}),
        ("front_door", DOOR, {True: "unknown", "true": "unknown", "0": "unknown"}),
        ("water_tank", TANK, {"12.5": "12.5", "fault": "unknown", 7: "7"}),
    ],
)
async def test_state_words_numbers_and_booleans_are_understood(
    hass, gem, entry, zone, entity, readings
):
    for value, state in readings.items():
        gem.zone(zone)["state"] = value
        await poll(hass, entry)
        assert hass.states.get(entity).state == state, value


async def test_zone_without_a_reported_state_has_an_assumed_state(hass, gem):
    gem.state_in = "nowhere"
    await connect_as(hass, gem)
    assert hass.states.get(COFFEE).state == "unknown"
    gem.history.clear()
    await call(hass, "switch.turn_on", COFFEE)
    assert hass.states.get(COFFEE).state == "on"
    assert hass.states.get(COFFEE).attributes["assumed_state"]
    assert [request.path for request in gem.history] == [
        "/api/data/zone",
        "/api/control/command",
    ]

    await call(hass, "cover.set_cover_position", BLIND, position=40)
    assert hass.states.get(BLIND).attributes["current_position"] == 40
    await call(hass, "cover.close_cover", BLIND)
    assert hass.states.get(BLIND).state == "closed"
    assert "current_position" not in hass.states.get(BLIND).attributes


@pytest.mark.parametrize(
    ("username", "state_in", "calls"),
    [
        ("bridge", "zone", ["data/zone"]),
        ("bridge", "nowhere", ["data/zone"]),
        ("bridge", "attribute", ["data/zone", *["data/attribute"] * 5]),
        ("keypad", "zone", ["version"]),
    ],
)
async def test_poll_makes_only_the_calls_that_it_needs(
    hass, gem, username, state_in, calls
):
    gem.state_in = state_in
    entry = await connect_as(hass, gem, username)
    gem.history.clear()
    await poll(hass, entry)
    assert [request.path.removeprefix("/api/") for request in gem.history] == calls
    assert all(request.query for request in gem.received("GET", "attribute"))


async def test_zone_that_changes_late_is_read_again(hass, gem, entry, monkeypatch):
    monkeypatch.setattr(f"{PACKAGE}.protocols.common.refresh.SECOND_LOOK", 0)
    gem.control_reply = (204, None)
    await call(hass, "switch.turn_on", COFFEE)
    gem.zone("coffee_machine")["state"] = "on"
    await until_state(hass, COFFEE, "on")


async def test_added_and_removed_zones_update_the_entities(hass, gem, entry):
    gem.tables["subsystem"].append({"id": 40, "name": "Lighting"})
    gem.tables["zone"] += [{"id": 90, "name": "attic", "subsystem_id": 40}, {}]
    gem.zone("coffee_machine")["enabled"] = False
    await poll(hass, entry)
    assert hass.states.get("light.attic")
    assert hass.states.get(COFFEE) is None

    gem.tables["zone"] = []
    await poll(hass, entry)
    assert hass.states.get(LAMP).state == "unavailable"


async def test_reply_without_rows_removes_nothing(hass, gem, entry):
    for shape, state in (("payload", "unavailable"), ("bare", "on")):
        gem.list_shape = shape
        await poll(hass, entry)
        assert hass.states.get(LAMP).state == state


async def test_only_the_zone_table_is_needed(hass, gem):
    gem.tables = {"zone": gem.tables["zone"]}
    await connect_as(hass, gem)
    assert hass.states.get("light.sofa_lamp").state == "on"


@pytest.mark.parametrize(
    ("reply", "key"),
    [
        ((200, {"error": "busy"}), "rejected"),
        ((200, {"success": False}), "rejected"),
        ((500, None), "rejected"),
        ((404, {"message": "unknown zone"}), "not_found"),
    ],
)
async def test_refused_command_raises_and_keeps_the_state(hass, gem, entry, reply, key):
    gem.control_reply = reply
    with refused(key):
        await call(hass, "switch.turn_on", COFFEE)
    assert hass.states.get(COFFEE).state == "off"


async def test_diagnostics_logs_and_states_contain_no_secrets(hass, gem, entry, caplog):
    gem.zone("sofa_lamp")["password"] = DEVICE_SECRET
    gem.restart()
    await poll(hass, entry)
    report = json.dumps(await async_get_config_entry_diagnostics(hass, entry))
    ours = [
        record.getMessage()
        for record in caplog.records
        if record.name.startswith(PACKAGE)
    ]
    assert "dimmer" in report
    for secret in (DEVICE_SECRET, PASSWORD, entry.data["token"]):
        assert secret not in f"{report} {ours} {shown(hass)}"
