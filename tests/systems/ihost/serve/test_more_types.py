"""Scenes, scripts, buttons, sirens, humidifiers, and light and air sensors."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.exposure import momentary
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
from tests.serve.common import OFF, ON, SUCCESS
from tests.serve.entities import Humidifier, Siren, Switch, add
from tests.systems.izot.common import PushButton

TOGGLE = {"power": {"powerState": "toggle"}}


@pytest.mark.parametrize("kind", [Siren, Humidifier])
async def test_siren_and_humidifier_are_switches(serve_ihost, kind):
    entity = kind("Thing")
    caller = await serve_ihost(entity)
    assert await caller.put("Thing", state=ON) == SUCCESS
    row = (await caller.devices())["Thing"]
    assert (row["display_category"], row["state"]) == ("switch", ON)
    assert entity.commands == ["turn_on"]


@pytest.mark.parametrize(("version", "permission"), [(1, "readWrite"), (2, "1100")])
async def test_button_is_a_switch_that_stays_off(serve_ihost, version, permission):
    button = PushButton("Bell")
    caller = (await serve_ihost(button)).speaking(version)
    for state, presses in ((OFF, 0), (ON, 1), (ON, 2), (TOGGLE, 3), (OFF, 3)):
        assert await caller.put("Bell", state=state) == SUCCESS
        assert button.commands == ["press"] * presses
        row = (await caller.devices())["Bell"]
        assert (row["display_category"], row["state"]) == ("switch", OFF)
    assert row["capabilities"] == [{"capability": "power", "permission": permission}]


async def test_scene_and_script_run(hass, serve_ihost):
    pump = Switch("Pump")
    await add(hass, pump)
    for domain, config in (
        ("scene", [{"name": "Evening", "entities": {"switch.pump": "on"}}]),
        ("script", {"chime": {"alias": "Chime", "sequence": [{"event": "chimed"}]}}),
    ):
        assert await async_setup_component(hass, domain, {domain: config})
    chimes = async_capture_events(hass, "chimed")
    caller = await serve_ihost(entities=["scene.evening", "script.chime"])
    for name in ("Evening", "Chime"):
        assert await caller.put(name, state=ON) == SUCCESS
    await hass.async_block_till_done()
    assert (pump.commands, len(chimes)) == (["turn_on"], 1)


async def test_stream_reports_a_run_as_on_and_off(serve_ihost, monkeypatch):
    monkeypatch.setattr(momentary, "PULSE_DELAY", 0)
    broken = PushButton("Broken")
    broken.fault = HomeAssistantError()
    caller = await serve_ihost(broken, PushButton("Bell"))
    stream = await caller.listen()
    assert (await caller.put("Broken", state=ON))["error"]
    await caller.put("Bell", state=ON)
    endpoint = {"serial_number": await caller.serial("Bell")}
    for state in (ON, OFF):
        event = {"endpoint": endpoint, "payload": state}
        assert await stream.next() == ("updateDeviceState", event)


@pytest.mark.parametrize("version", [1, 2])
async def test_readings_are_converted(hass, serve_ihost, version):
    readings = (
        ("illuminance", 320.5, "lx", "illumination", "illumination", 320.5),
        ("carbon_dioxide", 640, "ppm", "co2", "co2", 640),
        ("carbon_dioxide", 0.1, "%", "co2", "co2", 1000),
        ("pm25", 12, "μg/m³", "pm25", "pm25", 12),
        ("pm25", 0.02, "mg/m³", "pm25", "pm25", 20),
        *(
            (kind, value, unit, "barometric-pressure", "barometricPressure", hpa)
            for kind in ("pressure", "atmospheric_pressure")
            for value, unit, hpa in ((29.92, "inHg", 1013.21), (99800, "Pa", 998))
        ),
    )
    for number, (kind, value, unit, *_) in enumerate(readings):
        attributes = {"device_class": kind, "unit_of_measurement": unit}
        hass.states.async_set(f"sensor.{number}", value, attributes)
    caller = await serve_ihost(entities=hass.states.async_entity_ids("sensor"))
    rows = await caller.speaking(version).devices()
    for number, (*_, capability, field, expected) in enumerate(readings):
        row = rows[str(number)]
        assert row["state"] == {capability: {field: expected}}
        assert row["display_category"] == "sensor"

    hass.states.async_set("sensor.5", "unknown", hass.states.get("sensor.5").attributes)
    assert await caller.state("5") == {}
