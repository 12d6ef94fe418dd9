"""Behaviour of real gateways, as seen in the vendor's code and in users' programs."""

import pytest

from custom_components.gateway_bridge.protocols.ihost import client
from homeassistant.config_entries import ConfigEntryState
from tests.common import call, until, until_state
from tests.simulators.ihost import cap, device

from .common import commands, connect, is_streaming, poll, until_attributes

ON = {"power": {"powerState": "on"}}


def radiator():
    limits = {"min": 4, "max": 35, "increment": 0.5}
    return device(
        "radiator",
        "thermostat",
        cap("thermostat-target-setpoint", 21, name="manual-mode", temperature=limits),
        cap("thermostat", {"thermostatMode": "MANUAL"}, name="thermostat-mode"),
        cap("temperature", 19.5),
    )


@pytest.mark.parametrize(
    "entries",
    [[], [cap("temperature", calibration={"min": -7, "max": 7, "value": 1})[0]]],
    ids=["empty", "partial"],
)
async def test_a_list_of_capabilities_removes_nothing(hass, ihost, version, entries):
    await connect(hass, ihost, radiator())
    await ihost.update_capabilities("radiator", *entries)
    await ihost.report("radiator", {"temperature": {"temperature": 20}})
    state = await until_attributes(hass, "climate.radiator", current_temperature=20)
    assert (state.state, state.attributes["temperature"]) == ("heat", 21)


async def test_a_capability_keeps_the_settings_that_an_update_omits(
    hass, ihost, version
):
    await connect(hass, ihost, radiator())
    entry, _ = cap(
        "thermostat-target-setpoint", name="manual-mode", temperature={"max": 30}
    )
    await ihost.update_capabilities("radiator", entry)
    state = await until_attributes(hass, "climate.radiator", max_temp=30)
    assert state.attributes["min_temp"] == 4


@pytest.mark.parametrize(
    "setting", [{"rgb_color": (255, 0, 0)}, {"color_temp_kelvin": 6500}]
)
async def test_a_light_that_is_off_turns_on_with_a_colour(
    hass, ihost, version, setting
):
    await connect(hass, ihost, "light-1")
    # Turn the light off without an event, so that Home Assistant still shows it on.
    ihost.devices["light-1"]["state"]["power"] = {"powerState": "off"}
    await call(hass, "light.turn_on", "light.desk_lamp", **setting)
    assert ihost.devices["light-1"]["state"]["power"] == ON["power"]
    assert commands(ihost)[0] == ON
    await until_attributes(hass, "light.desk_lamp", **setting)


async def test_a_vertical_angle_without_listed_values_gets_the_defaults(
    hass, ihost, version
):
    angle = cap("mode", "30", name="verticalAngle")
    await connect(hass, ihost, device("tower", "fan", cap("power", "on"), angle))
    state = hass.states.get("select.tower_vertical_angle")
    assert state.state == "30"
    assert state.attributes["options"] == ["30", "60", "90", "120", "180", "360"]


@pytest.mark.parametrize(
    ("capability", "key", "sensor"),
    [
        ("electric-power", "electricPower", "sensor.plug_power"),
        ("electric-current", "electricCurrent", "sensor.plug_current"),
    ],
)
async def test_a_reading_is_accepted_in_both_spellings(
    hass, ihost, version, capability, key, sensor
):
    await connect(hass, ihost, device("plug", "plug", cap(capability, {key: 7061})))
    assert hass.states.get(sensor).state == "70.61"
    for spelling, raw, shown in ((capability, 100, "1.0"), (key, 250, "2.5")):
        await ihost.report("plug", {capability: {spelling: raw}})
        await until_state(hass, sensor, shown)


async def test_update_security_state_also_refreshes_the_alarm_panel(hass, ihost):
    await connect(hass, ihost)
    ihost.armed = "away_mode"
    ihost.announce("bridge", "updateSecurityState", {})
    [panel] = hass.states.async_entity_ids("alarm_control_panel")
    await until_state(hass, panel, "armed_away")


@pytest.mark.parametrize(
    ("domain", "advises"), [("NSPanelPro.local", True), ("ihost.local", False)]
)
async def test_a_signed_out_panel_says_to_sign_in(
    hass, ihost, version, domain, advises
):
    ihost.domain = domain
    entry = await connect(hass, ihost, "plug-1")
    ihost.signed_out = True
    await hass.config_entries.async_reload(entry.entry_id)
    assert entry.state is ConfigEntryState.SETUP_RETRY
    assert ("Sign in to eWeLink on the panel" in entry.reason) is advises


@pytest.mark.parametrize("is_listed", [True, False])
@pytest.mark.parametrize("part", ["state", "tags", "capabilities", "device"])
async def test_events_cannot_fill_the_memory(hass, ihost, monkeypatch, part, is_listed):
    monkeypatch.setattr(client, "MAX_MERGED", 5000, raising=False)
    entry = await connect(hass, ihost, "plug-1")
    if not is_listed:
        ihost.devices.clear()
    for number in range(100):
        name = f"{number}{'x' * 500}"
        event, payload = {
            "state": ("updateDeviceState", {"power": {name: 1}}),
            "tags": ("updateDeviceInfo", {"tags": {name: 1}}),
            "capabilities": ("updateDeviceInfo", {"capabilities": [cap(name)[0]]}),
            "device": ("addDevice", {"serial_number": name, "name": "Ghost"}),
        }[part]
        await ihost.send_event(event, "plug-1", payload)
    await ihost.arm("away_mode")
    [panel] = hass.states.async_entity_ids("alarm_control_panel")
    await until_state(hass, panel, "armed_away")
    diagnostics = entry.runtime_data.client.diagnostics
    await until(lambda: len(str(diagnostics()["rows"])) < 10_000)
    assert is_streaming(entry)
    assert len(ihost.received("GET", "/sse/bridge")) == 1
    assert hass.states.get("switch.coffee_maker").state == (
        "on" if is_listed else "unavailable"
    )


async def test_events_add_no_devices_past_the_limit(hass, ihost, monkeypatch):
    monkeypatch.setattr(client, "MAX_DEVICES", 3, raising=False)
    entry = await connect(hass, ihost, "plug-1")
    for serial in "abc":
        await ihost.send_event("addDevice", serial, device(serial, "plug"))
    await ihost.report("plug-1", {"power": {"powerState": "off"}})
    await until_state(hass, "switch.coffee_maker", "off")
    assert set(entry.runtime_data.client.devices) == {"hub", "plug-1", "a"}


async def test_an_error_text_cannot_forge_a_log_line(hass, ihost, version, caplog):
    entry = await connect(hass, ihost, "plug-1")
    ihost.fail_next(500, "busy\r\nERROR forged", suffix="/runtime")
    await poll(entry)
    assert "busy ERROR forged" in caplog.text
    assert "\nERROR forged" not in caplog.text
