"""Thermostats and air conditioners."""

import pytest

from homeassistant.exceptions import ServiceValidationError
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from tests.common import call, until_state
from tests.simulators.ihost import cap, device
from tests.systems.ihost.connect.common import commands, connect, until_attributes

RADIATOR = "climate.radiator"
AIRCON = "climate.air_conditioner"
ON = {"power": {"powerState": "on"}}
OFF = {"power": {"powerState": "off"}}


def mode(value):
    return {"thermostat": {"thermostat-mode": {"thermostatMode": value}}}


def target(name, degrees):
    return {"thermostat-target-setpoint": {f"{name}-mode": {"targetSetpoint": degrees}}}


def setting(name, value):
    return {"mode": {name: {"modeValue": value}}}


async def test_entities(table, snapshot):
    assert table("climate") == snapshot


@pytest.mark.parametrize(
    ("before", "action", "data", "sent"),
    [
        ("MANUAL", "set_temperature", {"temperature": 22.3}, [target("manual", 22.5)]),
        ("ECO", "set_temperature", {"temperature": 8}, [target("eco", 8)]),
        (
            "AUTO",
            "set_temperature",
            {"temperature": 20},
            [mode("MANUAL") | target("manual", 20)],
        ),
        (
            "ECO",
            "set_temperature",
            {"temperature": 20, "hvac_mode": "heat"},
            [ON | mode("MANUAL") | target("manual", 20)],
        ),
        ("MANUAL", "set_hvac_mode", {"hvac_mode": "auto"}, [ON | mode("AUTO")]),
        ("MANUAL", "set_hvac_mode", {"hvac_mode": "off"}, [OFF]),
        ("MANUAL", "set_preset_mode", {"preset_mode": "eco"}, [mode("ECO")]),
        ("ECO", "set_preset_mode", {"preset_mode": "none"}, [mode("MANUAL")]),
        ("AUTO", "set_preset_mode", {"preset_mode": "none"}, []),
    ],
)
async def test_thermostat_actions_send_the_matching_command(
    hass, ihost, before, action, data, sent
):
    await ihost.report("thermostat-1", mode(before))
    await connect(hass, ihost, "thermostat-1")
    await call(hass, f"climate.{action}", RADIATOR, **data)
    assert commands(ihost) == sent


@pytest.mark.parametrize(
    ("report", "state", "shown"),
    [
        (mode("AUTO"), "auto", {"temperature": 18, "preset_mode": "none"}),
        (mode("ECO"), "heat", {"temperature": 7, "preset_mode": "eco"}),
        (mode("TURBO"), "unknown", {"temperature": None, "preset_mode": None}),
        (OFF, "off", {"hvac_action": "off"}),
        ({"power": None}, "unknown", {}),
    ],
)
async def test_thermostat_state_follows_reports(hass, ihost, report, state, shown):
    await connect(hass, ihost, "thermostat-1")
    await ihost.report("thermostat-1", report)
    await until_state(hass, RADIATOR, state)
    await until_attributes(hass, RADIATOR, **shown)


@pytest.mark.parametrize(
    ("action", "data", "sent", "state"),
    [
        (
            "set_hvac_mode",
            {"hvac_mode": "fan_only"},
            ON | setting("airConditionerMode", "fan"),
            "fan_only",
        ),
        ("set_fan_mode", {"fan_mode": "high"}, setting("fanLevel", "high"), "cool"),
        ("set_temperature", {"temperature": 19}, target("manual", 19), "cool"),
        ("turn_off", {}, OFF, "off"),
        ("turn_on", {}, ON, "cool"),
    ],
)
async def test_air_conditioner_actions_send_the_matching_command(
    hass, ihost, action, data, sent, state
):
    await connect(hass, ihost, "aircon-1")
    await call(hass, f"climate.{action}", AIRCON, **data)
    assert commands(ihost) == [sent]
    await until_state(hass, AIRCON, state)


@pytest.mark.parametrize(
    "data", [{"temperature": 36}, {"temperature": 20, "hvac_mode": "cool"}]
)
async def test_unsupported_temperature_or_mode_sends_nothing(hass, ihost, data):
    await connect(hass, ihost, "thermostat-1")
    with pytest.raises(ServiceValidationError):
        await call(hass, "climate.set_temperature", RADIATOR, **data)
    assert not commands(ihost)


async def test_unsupported_mode_is_refused_with_cores_message(hass, ihost):
    """This fails if core renames the translation key that the entity borrows."""
    await connect(hass, ihost, "thermostat-1")
    with pytest.raises(ServiceValidationError, match=r"cool is not.*off, heat, auto"):
        await call(
            hass, "climate.set_temperature", RADIATOR, temperature=20, hvac_mode="cool"
        )


async def test_fahrenheit_is_converted_to_and_from_celsius(hass, ihost):
    hass.config.units = US_CUSTOMARY_SYSTEM
    await connect(hass, ihost, "thermostat-1")
    attributes = hass.states.get(RADIATOR).attributes
    assert attributes["current_temperature"] == 67
    for degrees in (70, attributes["max_temp"]):
        await call(hass, "climate.set_temperature", RADIATOR, temperature=degrees)
    assert commands(ihost) == [target("manual", 21), target("manual", 35)]


async def test_device_with_only_a_target_temperature_is_a_heater(hass, ihost):
    setpoint = cap("thermostat-target-setpoint", 20, name="manual-mode")
    await connect(hass, ihost, device("heater", "thermostat", setpoint))
    assert hass.states.get("climate.heater").attributes["hvac_modes"] == ["heat"]
    await call(hass, "climate.set_hvac_mode", "climate.heater", hvac_mode="heat")
    await call(hass, "climate.set_temperature", "climate.heater", temperature=20.3)
    assert commands(ihost) == [target("manual", 20.3)]
