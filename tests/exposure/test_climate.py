"""Thermostats and air conditioners, as the iHost API serves them."""

import pytest

from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from tests.serve.common import OFF, ON, SUCCESS
from tests.serve.entities import AirConditioner, Thermostat


def target(celsius):
    return {"thermostat-target-setpoint": {"manual-mode": {"targetSetpoint": celsius}}}


def targets(celsius):
    names = ("manual-mode", "auto-mode", "eco-mode")
    setpoints = {name: {"targetSetpoint": celsius} for name in names}
    return {"thermostat-target-setpoint": setpoints}


def setpoint(state):
    return state["thermostat-target-setpoint"]["manual-mode"]["targetSetpoint"]


def thermostat(value):
    return {"thermostat": {"thermostat-mode": {"thermostatMode": value}}}


def modes(**values):
    return {"mode": {name: {"modeValue": value} for name, value in values.items()}}


@pytest.mark.parametrize("version", [1, 2])
async def test_thermostat_is_served_with_its_modes_and_targets(serve_ihost, version):
    caller = (await serve_ihost(valve := Thermostat("Valve"))).speaking(version)
    row = (await caller.devices())["Valve"]
    assert row["display_category"] == "thermostat"
    assert row["state"] == ON | targets(20) | {
        "temperature": {"temperature": 18.5},
        "thermostat": {
            "thermostat-mode": {"thermostatMode": "MANUAL"},
            "adaptive-recovery-status": {"adaptiveRecoveryStatus": "HEATING"},
        },
    }
    for state, expected in (
        (thermostat("ECO"), ("heat", "eco", 20)),
        (thermostat("AUTO"), ("auto", "none", 20)),
        (OFF, ("off", "none", 20)),
        (thermostat("ECO"), ("heat", "eco", 20)),
        (OFF, ("off", "eco", 20)),
        (ON | target(21.5), ("heat", "eco", 21.5)),
    ):
        assert await caller.put("Valve", state=state) == SUCCESS
        assert (valve.state, valve.preset_mode, valve.target_temperature) == expected
    for state in (target(30.5), target("warm"), thermostat("BOOST")):
        assert (await caller.put("Valve", state=state))["error"] == 400


async def test_air_conditioner_is_served_with_its_modes_and_fan_levels(serve_ihost):
    caller_v1 = await serve_ihost(unit := AirConditioner("Unit"))
    caller_v2 = caller_v1.speaking(2)
    row = (await caller_v2.devices())["Unit"]
    settings = {
        capability.get("name"): capability.get("settings")
        for capability in row["capabilities"]
    }
    assert row["display_category"] == "airConditioner"
    supported = settings["airConditionerMode"]["supportedValues"]["values"]
    assert sorted(supported) == ["auto", "cool", "dry", "fan", "heat"]
    assert settings["fanLevel"]["supportedValues"]["values"] == ["low", "high"]
    limits = settings["manual-mode"]["temperatureRange"]
    assert (limits["min"], limits["max"], limits["step"]) == (5, 30, 0.5)

    for value, mode in (("auto", "heat_cool"), ("fan", "fan_only")):
        state = modes(airConditionerMode=value, fanLevel="high")
        assert await caller_v2.put("Unit", state=state) == SUCCESS
        assert (unit.state, (await caller_v2.state("Unit"))["mode"]) == (
            mode,
            state["mode"],
        )
    assert (await caller_v2.put("Unit", state=modes(fanLevel="turbo")))["error"] == 400

    # Version 1 has only a thermostat's modes.
    row = (await caller_v1.devices())["Unit"]
    assert (row["display_category"], "mode" in row["state"]) == ("thermostat", False)
    for state, mode in ((OFF, "off"), (ON, "cool")):
        assert await caller_v1.put("Unit", state=state) == SUCCESS
        assert unit.state == mode


@pytest.mark.parametrize("kind", [Thermostat, AirConditioner])
async def test_fahrenheit_entities_are_served_in_celsius(hass, serve_ihost, kind):
    hass.config.units = US_CUSTOMARY_SYSTEM
    native = {"temperature_unit": "°F", "min_temp": 45, "max_temp": 95}
    unit = kind("Unit", current_temperature=59, target_temperature=68, **native)
    caller = (await serve_ihost(unit)).speaking(2)

    state = await caller.state("Unit")
    assert (setpoint(state), state["temperature"]) == (20, {"temperature": 15})
    for celsius, fahrenheit in ((25, 77), (7.2, 45), (35, 95)):
        assert await caller.put("Unit", state=target(celsius)) == SUCCESS
        assert unit.target_temperature == fahrenheit
        assert setpoint(await caller.state("Unit")) == celsius
    assert (await caller.put("Unit", state=target(70)))["error"] == 400
