"""Settings and controls of external devices, from Home Assistant and from Node-RED."""

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.diagnostics import async_get_device_diagnostics
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.common import call
from tests.serve.common import SUCCESS
from tests.serve.entities import Thermostat
from tests.simulators.ihost import cap, device, products
from tests.simulators.ihost.forms import configuration, device_in

from .common import both_versions, reload

OFFSET = "number.valve_temperature_offset"


def calibration(value):
    """Return the `capabilities` that Node-RED sends."""
    settings = {"temperatureCalibration": {"value": value}}
    return [{"capability": "temperature", "permission": "1010", "settings": settings}]


async def register(hass, addon, *rows):
    for row in rows:
        fields = device_in(row, addon.version)
        kept = ("display_category", "capabilities", "state")
        await addon.register(
            addon.endpoint(row["name"], **{name: fields[name] for name in kept})
        )
    await hass.async_block_till_done()


def sent(addon):
    return [
        (directive["header"]["name"], directive["payload"])
        for directive in addon.directives
    ]


@both_versions
async def test_settings_are_sent_to_the_addon_and_stored(hass, addon):
    await register(hass, addon, products.radiator_valve())
    monday = [{"time": "06:30", "temperature": 21}]
    await call(hass, "number.set_value", OFFSET, value=-1.2)
    await call(hass, "set_schedule", "climate.valve", monday=monday)
    [(first, offset), (second, schedule)] = sent(addon)
    assert first == second == "ConfigureDeviceCapabilities"
    assert configuration(offset["capabilities"][0]) == {"calibration": {"value": -1.2}}
    week = configuration(schedule["capabilities"][0])["weeklySchedule"]
    assert (week["Monday"], week["Friday"]) == (
        [products.period(390, 21)],
        [products.period(0, 16)],
    )

    await reload(hass, hass.config_entries.async_entries(DOMAIN)[0])
    assert hass.states.get(OFFSET).state == "-1.2"
    response = await call(hass, "get_schedule", "climate.valve", response=True)
    assert response["climate.valve"]["monday"] == monday


async def test_addons_refusal_reaches_the_user_and_node_red(hass, caller, addon):
    await register(hass, addon, products.radiator_valve())

    async def refuse(directive):
        reason = {"type": "INVALID_DIRECTIVE", "description": "valve asleep"}
        return addon.reply(directive, reason, "ErrorResponse")

    addon.answer = refuse
    with pytest.raises(HomeAssistantError, match="valve asleep"):
        await call(hass, "number.set_value", OFFSET, value=1)
    reply = await caller.speaking(2).put("Valve", capabilities=calibration(1))
    assert reply["error"] == 110006
    assert hass.states.get(OFFSET).state == "0.4"


@both_versions
async def test_commands_are_sent_to_the_addon(hass, addon):
    rows = (products.water_valve(), products.radio_remote(), products.inching_relay())
    await register(hass, addon, *rows)
    await call(hass, "irrigate", "switch.garden", duration=600)
    await call(hass, "button.press", "button.remote_send_key_1")
    await call(hass, "button.press", "button.relay_identify")
    action = {"perDuration": 600, "count": 1, "intervalDuration": 0}
    assert sent(addon) == [
        ("UpdateDeviceStates", {"state": state})
        for state in (
            {"irrigation": {"auto-controller": {"type": "time", "action": action}}},
            {"press": {"press": "1"}},
            {"identify": {"identify": True}},
        )
    ]


@both_versions
async def test_node_red_calibrates_a_valve_of_either_version(hass, caller, addon):
    await register(hass, addon, products.radiator_valve())
    node_red = caller.speaking(2)
    reply = await node_red.put("Valve", capabilities=calibration(9))
    assert reply["message"] == "temperatureCalibration must be a number from -7 to 7"
    assert addon.directives == []

    assert await node_red.put("Valve", capabilities=calibration(1)) == SUCCESS
    [(_, payload)] = sent(addon)
    assert ("settings" in payload["capabilities"][0]) == (addon.version == 2)
    assert hass.states.get(OFFSET).state == "1"
    for version in (1, 2):
        row = (await caller.speaking(version).devices())["Valve"]
        [entry] = (e for e in row["capabilities"] if e["capability"] == "temperature")
        assert ("settings" in entry) == (version == 2)
        assert configuration(entry)["calibration"] == {
            "min": -7,
            "max": 7,
            "increment": 0.2,
            "value": 1,
        }


@pytest.mark.parametrize("version", [1])
async def test_setting_that_cannot_be_converted_is_refused(hass, caller, addon):
    await register(hass, addon, products.radiator_valve())
    [change] = calibration(1)
    change["settings"]["temperatureUnit"] = {"value": "f"}
    reply = await caller.speaking(2).put("Valve", capabilities=[change])
    assert reply["message"].endswith("settings that API version 1 has too")
    assert addon.directives == []


async def test_node_red_sets_the_frost_temperature_of_a_valve(hass, caller, addon):
    await register(hass, addon, products.radiator_valve())
    frost = {"thermostat-target-setpoint": {"eco-mode": {"targetSetpoint": 5}}}
    assert await caller.speaking(2).put("Valve", state=frost) == SUCCESS
    assert sent(addon) == [("UpdateDeviceStates", {"state": frost})]
    assert hass.states.get("number.valve_frost_protection_temperature").state == "5"


async def test_calibration_of_an_exposed_thermostat_is_refused(serve_ihost):
    caller = (await serve_ihost(heater := Thermostat("Heater"))).speaking(2)
    reply = await caller.put("Heater", capabilities=calibration(1))
    assert (reply["error"], heater.commands) == (400, [])
    assert "has no calibration" in reply["message"]


async def test_unknown_capability_is_shown_and_can_be_reported(hass, addon):
    await register(hass, addon, device("box", "sensor", cap("co", 12)))
    assert hass.states.get("sensor.box_co").state == "12"
    row = er.async_get(hass).async_get("sensor.box_co")
    report = await async_get_device_diagnostics(
        hass,
        hass.config_entries.async_get_entry(row.config_entry_id),
        dr.async_get(hass).async_get(row.device_id),
    )
    assert report["record"]["state"] == {"co": {"co": 12}}
    assert report["record"]["service_address"] == "**REDACTED**"
