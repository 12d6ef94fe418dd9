"""Thermostats, locks, numbers and selects as datapoints."""

import pytest

from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from tests.serve.entities import (
    AirConditioner,
    Lock,
    Number,
    Select,
    Switch,
    Thermostat,
    add,
)


@pytest.mark.parametrize(
    ("kind", "device_type", "values"),
    [
        (
            Thermostat,
            "thermostat",
            {
                "state": "on",
                "mode": "heat",
                "setpoint": "20",
                "temperature": "18.5",
                "heating": "on",
            },
        ),
        (
            AirConditioner,
            "thermostat",
            {
                "state": "on",
                "mode": "cool",
                "setpoint": "20",
                "temperature": "18.5",
                "fan_mode": "low",
            },
        ),
        (Lock, "lock", {"lock": "locked"}),
        (Number, "number", {"value": "3"}),
        (Select, "select", {"option": "Quiet"}),
    ],
)
async def test_entity_is_listed_with_its_values(serve_api, kind, device_type, values):
    api = await serve_api(kind("Thing"))
    assert (await api.device("Thing"))["type"] == device_type
    assert await api.values("Thing") == values


@pytest.mark.parametrize(
    ("kind", "name", "sent", "read", "command"),
    [
        (Thermostat, "setpoint", " 21.5 ", "21.5", "set_temperature"),
        (Thermostat, "mode", "Auto", "auto", "set_hvac_mode"),
        (Thermostat, "mode", "off", "off", "set_hvac_mode"),
        (Thermostat, "mode", "eco", "eco", "set_preset_mode"),
        (Thermostat, "state", False, "off", "set_hvac_mode"),
        (AirConditioner, "mode", "fan_only", "fan_only", "set_hvac_mode"),
        (AirConditioner, "fan_mode", "high", "high", "set_fan_mode"),
        (Lock, "lock", "UNLOCKED", "unlocked", "unlock"),
        (Lock, "lock", "locked", "locked", "lock"),
        (Number, "value", -2.5, "-2.5", "set_value"),
        (Number, "value", "327.67", "327.67", "set_value"),
        (Select, "option", "full POWER ", "Full power", "select_option"),
        (Select, "option", 2, "2", "select_option"),
    ],
)
async def test_write_reaches_the_entity(serve_api, kind, name, sent, read, command):
    entity = kind("Thing")
    api = await serve_api(entity)
    reply = await api.write("Thing", name, sent)
    assert (reply.status, reply.json["value"]) == (200, read)
    assert entity.commands == [command]


@pytest.mark.parametrize(
    ("kind", "name", "sent", "expected"),
    [
        (Thermostat, "setpoint", "70", "a number from 5 to 30"),
        (Thermostat, "setpoint", "21,5", "a number from 5 to 30"),
        (Thermostat, "mode", "cool", "one of: off, heat, auto, eco"),
        (AirConditioner, "fan_mode", "medium", "one of: low, high"),
        (Lock, "lock", "off", "one of: locked, unlocked"),
        (Lock, "lock", "", "one of: locked, unlocked"),
        (Number, "value", "nan", "a number from -5 to 2000000"),
        (Number, "value", True, "a number from -5 to 2000000"),
        (Select, "option", "Loud", "one of: Quiet, Full power, 2"),
    ],
)
async def test_refusal_says_what_is_allowed(serve_api, kind, name, sent, expected):
    entity = kind("Thing")
    api = await serve_api(entity)
    reply = await api.write("Thing", name, sent)
    assert (reply.status, reply.json) == (400, {"value": [f"Must be {expected}."]})
    assert not entity.commands


async def test_options_that_differ_only_in_case_must_match_exactly(serve_api):
    select = Select("Unit", options=["mW", "MW"], current_option="mW")
    api = await serve_api(select)
    assert (await api.write("Unit", "option", "mw")).status == 400
    assert (await api.write("Unit", "option", "MW")).json["value"] == "MW"


async def test_setpoint_is_in_celsius_in_a_fahrenheit_home(hass, serve_api):
    hass.config.units = US_CUSTOMARY_SYSTEM
    thermostat = Thermostat("Hall")
    api = await serve_api(thermostat)
    assert (await api.write("Hall", "setpoint", 25)).json["value"] == "25"
    assert thermostat.target_temperature == pytest.approx(25)


async def test_number_and_select_helpers_are_written(hass, serve_api):
    for domain, config in (
        ("input_number", {"delay": {"name": "Delay", "min": 0, "max": 9}}),
        ("input_select", {"house": {"name": "House", "options": ["Home", "Away"]}}),
    ):
        assert await async_setup_component(hass, domain, {domain: config})
    api = await serve_api(entities=["input_number.delay", "input_select.house"])
    await api.write("Delay", "value", 7)
    await api.write("House", "option", "away")
    assert hass.states.get("input_number.delay").state == "7.0"
    assert hass.states.get("input_select.house").state == "Away"


async def test_label_does_not_expose_a_lock(hass, serve_api):
    for entity_id in await add(hass, Lock("Door"), Switch("Pump")):
        er.async_get(hass).async_update_entity(entity_id, labels={"panel"})
    api = await serve_api(labels=["panel"])
    assert [row["name"] for row in await api.get("devices/")] == ["Pump"]
