"""The requests of the vendor's Homebridge plugin, and what it reads from the answers."""

import pytest

from homeassistant.components.cover import CoverEntityFeature
from tests.serve.common import SUCCESS
from tests.serve.entities import AirConditioner, Cover, PositionValve, Thermostat

from .common import both_versions

OPEN_AND_CLOSE = CoverEntityFeature.OPEN | CoverEntityFeature.CLOSE


def percent(value):
    return {"percentage": {"percentage": value}}


def mode(word):
    return {"thermostat": {"thermostat-mode": {"thermostatMode": word}}}


async def shown(caller):
    """Return the mode and the target that HomeKit would show."""
    state = await caller.state("Heater")
    word = state["thermostat"]["thermostat-mode"]["thermostatMode"]
    setpoint = state["thermostat-target-setpoint"][f"{word.lower()}-mode"]
    return word, setpoint["targetSetpoint"]


@both_versions
@pytest.mark.parametrize("kind", [Cover, PositionValve])
async def test_cover_with_a_position_is_calibrated(hass, serve_ihost, kind, version):
    caller = (await serve_ihost(blind := kind("Blind"))).speaking(version)
    state = await caller.state("Blind")
    assert state["motor-clb"] == {"motorClb": "normal"}

    state.pop("motor-control")
    assert await caller.put("Blind", state=state | percent(30)) == SUCCESS
    assert hass.states.get(blind.entity_id).attributes["current_position"] == 70
    calibrate = {"motor-clb": {"motorClb": "calibration"}}
    assert (await caller.put("Blind", state=calibrate))["error"] == 400


@both_versions
async def test_cover_without_a_position_accepts_only_0_and_100(serve_ihost, version):
    door = Cover("Door", current_cover_position=None, supported_features=OPEN_AND_CLOSE)
    caller = (await serve_ihost(door)).speaking(version)
    assert "motor-clb" not in await caller.state("Door")

    for value in (0, 100):
        assert await caller.put("Door", state=percent(value)) == SUCCESS
    reply = await caller.put("Door", state=percent(40))
    assert reply["message"] == (
        "state.percentage.percentage must be 0 (open) or 100 (closed)"
    )
    assert door.commands == ["open", "close"]


async def test_cover_that_only_opens_is_not_closed(serve_ihost):
    gate = Cover("Gate", supported_features=CoverEntityFeature.OPEN)
    reply = await (await serve_ihost(gate)).put("Gate", state=percent(100))
    assert reply["message"] == "state.percentage.percentage must be 0 (open)"
    assert gate.commands == []


@pytest.mark.parametrize(
    ("kind", "attributes", "running"),
    [
        (Thermostat, {}, "heat"),
        (Thermostat, {"preset_modes": []}, "heat"),
        (AirConditioner, {}, "heat"),
        (AirConditioner, {"hvac_modes": ["off", "cool", "dry"]}, "cool"),
    ],
)
async def test_off_stops_the_heater(hass, serve_ihost, kind, attributes, running):
    heater = kind("Heater", **attributes)
    homebridge = await (await serve_ihost(heater)).other(hass, app_name=None)

    assert await homebridge.put("Heater", state=mode("ECO")) == SUCCESS
    assert (heater.state, await shown(homebridge)) == ("off", ("ECO", 20))
    assert await homebridge.put("Heater", state=mode("MANUAL")) == SUCCESS
    assert (heater.state, await shown(homebridge)) == (running, ("MANUAL", 20))


@both_versions
@pytest.mark.parametrize(
    ("presets", "expected"), [([], ("off", "none")), (["none", "eco"], ("heat", "eco"))]
)
async def test_eco_from_a_named_caller_prefers_the_eco_preset(
    serve_ihost, version, presets, expected
):
    heater = Thermostat("Heater", preset_modes=presets)
    caller = (await serve_ihost(heater)).speaking(version)
    assert await caller.put("Heater", state=mode("ECO")) == SUCCESS
    assert (heater.state, heater.preset_mode) == expected


async def test_heater_that_cannot_stop_refuses_off(serve_ihost):
    heater = Thermostat("Heater", hvac_modes=["heat"], preset_modes=[])
    reply = await (await serve_ihost(heater)).put("Heater", state=mode("ECO"))
    assert reply["message"].endswith("thermostatMode must be one of MANUAL")
    assert heater.commands == []


@pytest.mark.parametrize("kind", [Thermostat, AirConditioner])
async def test_auto_shows_the_real_target(serve_ihost, kind):
    caller = await serve_ihost(kind("Heater", target_temperature=22.5))
    assert await caller.put("Heater", state=mode("AUTO")) == SUCCESS
    assert await shown(caller) == ("AUTO", 22.5)


@both_versions
async def test_turning_off_in_home_assistant_is_streamed_as_eco(serve_ihost, version):
    caller = (await serve_ihost(heater := Thermostat("Heater"))).speaking(version)
    stream = await caller.listen()
    heater.report(hvac_mode="off")
    assert await stream.payloads(1) == [("updateDeviceState", mode("ECO"))]


async def test_eco_setpoint_is_the_target_only_in_eco(hass, serve_ihost):
    caller = await serve_ihost(heater := Thermostat("Heater"))
    frost = {"thermostat-target-setpoint": {"eco-mode": {"targetSetpoint": 7}}}
    reply = await caller.put("Heater", state=frost)
    assert reply["message"] == (
        "state.thermostat-target-setpoint.eco-mode must be set only in ECO mode"
    )
    assert heater.commands == []

    heater.report(hvac_mode="off")
    reply = await caller.put("Heater", state=frost)
    assert reply["message"].endswith("is off in ECO mode, without frost protection")
    assert heater.commands == []

    homebridge = await caller.other(hass, app_name=None)
    assert await homebridge.put("Heater", state=frost) == SUCCESS
    assert (heater.state, heater.target_temperature) == ("off", 7)


async def test_thermostat_without_modes_refuses_mode_commands(serve_ihost):
    heater = Thermostat("Heater", hvac_modes=[], preset_modes=[])
    caller = await serve_ihost(heater)
    for word in ("ECO", "MANUAL"):
        assert (await caller.put("Heater", state=mode(word)))["error"] == 400
    assert heater.commands == []
