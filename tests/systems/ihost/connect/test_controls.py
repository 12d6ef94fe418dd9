"""Irrigation, radio remotes, identify, door-left-open and the NSPanel Pro's screen."""

import pytest
import voluptuous as vol
import yaml

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from tests.common import call, until_state
from tests.manual import examples
from tests.simulators.ihost import cap, device
from tests.simulators.ihost.products import inching_relay, radio_remote, water_valve

from .common import commands, connect, poll

GARDEN = "switch.garden"
BRIGHTNESS = "number.nspanel_pro_screen_brightness"
AUTOMATIC = "switch.nspanel_pro_automatic_brightness"


def irrigation(kind, **action):
    return {"irrigation": {"auto-controller": {"type": kind, "action": action}}}


async def test_irrigate_by_duration_or_by_volume(hass, ihost, version):
    await connect(hass, ihost, water_valve())
    await call(hass, "irrigate", GARDEN, duration="600")
    [block] = examples("ihost-settings.md", "Irrigation", "yaml")
    step = yaml.safe_load(block)
    await call(hass, step["action"], **step["target"], **step["data"])
    assert commands(ihost) == [
        irrigation("time", perDuration=600, count=1, intervalDuration=0),
        irrigation("volume", perConsumedVolume=20, count=3, intervalDuration=1800),
    ]


async def test_invalid_irrigation_is_explained_and_not_sent(hass, ihost):
    await connect(hass, ihost, water_valve(), "plug-1")
    for entity_id, fields, message in (
        (GARDEN, {}, "at least one of.*duration.*volume"),
        (GARDEN, {"duration": 5, "volume": 5}, "at most one of.*duration.*volume"),
        (GARDEN, {"volume": 6501}, "volume must be at most 6500 L"),
        (GARDEN, {"volume": 2.5}, "a whole number"),
        (GARDEN, {"duration": 0}, "from 1 to 86399"),
        ("switch.coffee_maker", {"duration": 5}, "does not support this: irrigation"),
    ):
        with pytest.raises((ServiceValidationError, vol.Invalid), match=message):
            await call(hass, "irrigate", entity_id, **fields)
    assert commands(ihost) == []


async def test_refused_irrigation_gives_the_reason(hass, ihost):
    await connect(hass, ihost, water_valve())
    ihost.fail_next(110006, "no water", method="PUT")
    with pytest.raises(HomeAssistantError, match="no water"):
        await call(hass, "irrigate", GARDEN, duration=5)


async def test_remote_that_can_send_has_a_button_for_each_key(hass, ihost, version):
    listener = radio_remote("read") | {"serial_number": "other", "name": "Other"}
    await connect(hass, ihost, radio_remote(), listener)
    assert set(hass.states.async_entity_ids("button")) == {
        "button.ihost_restart",
        "button.remote_send_key_0",
        "button.remote_send_key_1",
    }
    await call(hass, "button.press", "button.remote_send_key_1")
    assert commands(ihost) == [{"press": {"press": "1"}}]


async def test_identify_is_a_button(hass, ihost, version):
    await connect(hass, ihost, inching_relay())
    await call(hass, "button.press", "button.relay_identify")
    assert commands(ihost) == [{"identify": {"identify": True}}]
    await call(hass, "switch.turn_on", "switch.relay")
    await until_state(hass, "switch.relay", "on")
    assert hass.states.get("sensor.relay_identify") is None


async def test_each_channel_that_can_be_identified_has_a_button(hass, ihost, version):
    entries = (
        entry
        for name in "12"
        for entry in (
            cap("toggle", {"toggleState": "off"}, name=name),
            cap("toggle-identify", name=name, permission="readWrite"),
        )
    )
    await connect(hass, ihost, device("meter", "switch", *entries))
    await call(hass, "button.press", "button.meter_identify_2")
    assert commands(ihost) == [{"toggle-identify": {"2": {"identify": True}}}]
    assert not [one for one in hass.states.async_entity_ids("sensor") if "meter" in one]


async def test_door_left_open_is_a_binary_sensor(hass, ihost, version):
    hold = cap("detect-hold", {"detectHold": "off"})
    await connect(hass, ihost, device("door", "contactSensor", hold))
    assert hass.states.get("binary_sensor.door_left_open").state == "off"
    await ihost.report("door", {"detect-hold": {"detectHold": "on"}})
    await until_state(hass, "binary_sensor.door_left_open", "on")


@pytest.fixture
async def panel(hass, ihost):
    ihost.version = 1
    ihost.domain = "NSPanelPro.local"
    return await connect(hass, ihost)


async def test_panel_screen_is_controlled(hass, ihost, panel):
    assert hass.states.get(BRIGHTNESS).state == "unknown"
    await call(hass, "button.press", "button.nspanel_pro_wake_screen")
    await call(hass, "switch.turn_on", AUTOMATIC)
    await call(hass, "number.set_value", BRIGHTNESS, value=0)
    await call(hass, "switch.turn_off", AUTOMATIC)
    await call(hass, "number.set_value", "number.nspanel_pro_screen_timeout", value=90)
    await call(hass, "switch.turn_off", "switch.nspanel_pro_automatic_screen_off")
    assert ihost.screen == [
        "wake-up",
        {"mode": "auto"},
        *[{"mode": "manual", "value": 0}] * 2,
        {"auto_screen_off": {"enable": True, "duration": 90}},
        {"auto_screen_off": {"enable": False, "duration": 90}},
    ]
    await poll(panel)
    assert hass.states.get(BRIGHTNESS).state == "0"


async def test_screen_shows_only_what_the_panel_accepted(hass, ihost, panel):
    await call(hass, "switch.turn_on", AUTOMATIC)
    ihost.fail_next(500, "screen locked", method="PUT")
    with pytest.raises(HomeAssistantError, match="screen locked"):
        await call(hass, "number.set_value", BRIGHTNESS, value=30)
    assert hass.states.get(AUTOMATIC).state == "on"
    await call(hass, "number.set_value", BRIGHTNESS, value=30)
    assert hass.states.get(AUTOMATIC).state == "off"


async def test_ihost_has_no_screen(hass, ihost, version):
    await connect(hass, ihost)
    entity_ids = " ".join(hass.states.async_entity_ids())
    assert "screen" not in entity_ids
    assert "brightness" not in entity_ids
