"""The WeMo devices that are not plugs."""

import pytest

from custom_components.gateway_bridge.protocols.wemo import connection
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from tests.common import call, connect, until, until_state
from tests.simulators.wemo import spoilers
from tests.simulators.wemo.appliances import ApplianceSimulator

from .common import announce, poll

CONTROL = "/upnp/control/basicevent1"


@pytest.fixture
def add(hass, make_plug):
    """Return a function that connects an appliance and waits for its events."""

    async def add(model, **attributes):
        device = await make_plug(model, simulator=ApplianceSimulator, **attributes)
        device.entry = await connect(hass, "wemo", device)
        await until(lambda: device.entry.runtime_data.client.diagnostics()["pushed"])
        return device

    return add


def state(hass, entity_id):
    return hass.states.get(entity_id).state


async def test_discovery_offers_an_appliance(hass, make_plug):
    link = await make_plug("Bridge", simulator=ApplianceSimulator)
    assert (await announce(hass, link.setup_url))["step_id"] == "wemo_found"


async def test_motion_is_pushed_and_has_no_switch_or_timers(hass, add):
    sensor = await add("Sensor")
    assert state(hass, "binary_sensor.thing_motion") == "off"
    await sensor.press()
    await until_state(hass, "binary_sensor.thing_motion", "on")
    assert hass.states.async_entity_ids(("switch", "calendar", "number")) == []


async def test_signal_strength_starts_disabled(hass, add):
    sensor = await add("Sensor")
    registry = er.async_get(hass)
    assert registry.async_get("sensor.thing_signal_strength").disabled
    registry.async_update_entity("sensor.thing_signal_strength", disabled_by=None)
    await hass.config_entries.async_reload(sensor.entry.entry_id)
    await until_state(hass, "sensor.thing_signal_strength", "87")


async def test_a_maker_has_a_switch_and_a_sensor(hass, add):
    maker = await add("Maker")
    await call(hass, "switch.turn_on", "switch.thing")
    assert state(hass, "switch.thing") == "on"
    assert state(hass, "binary_sensor.thing") == "off"
    await maker.change(Sensor=0)
    await until_state(hass, "binary_sensor.thing", "on")
    with pytest.raises(HomeAssistantError):
        await call(hass, "create_timer", "switch.thing", name="Door", start="07:00")
    assert maker.calls("StoreRules") == []


async def test_a_pulse_whose_reply_is_lost_is_not_sent_again(hass, add):
    maker = await add("Maker", SwitchMode=1)
    assert hass.states.async_entity_ids("switch") == []
    maker.spoiled[CONTROL] = spoilers.cut_after("<s:Body>", admit=True)
    with pytest.raises(HomeAssistantError):
        await call(hass, "button.press", "button.thing")
    await poll(maker.entry)
    assert maker.calls("SetBinaryState") == [{"BinaryState": "1"}]


async def test_a_pulse_reaches_a_maker_that_moved_once(hass, add, monkeypatch):
    maker = await add("Maker", SwitchMode=1)
    await maker.reboot()
    monkeypatch.setattr(connection, "PORTS", (maker.port,))
    await call(hass, "button.press", "button.thing")
    assert maker.calls("SetBinaryState") == [{"BinaryState": "1"}]


async def test_a_switch_command_does_not_pulse_a_maker_that_became_momentary(hass, add):
    maker = await add("Maker")
    maker.attributes["SwitchMode"] = 1
    with pytest.raises(HomeAssistantError):
        await call(hass, "switch.turn_on", "switch.thing")
    assert maker.calls("SetBinaryState") == []
    await until(lambda: hass.states.get("button.thing"))
    await until(lambda: not hass.states.get("switch.thing"))


async def test_a_humidifier_resumes_its_last_speed(hass, add):
    humidifier = await add("Humidifier")
    speeds = []
    for action, data in (
        ("turn_on", {}),
        ("set_mode", {"mode": "low"}),
        ("turn_off", {}),
        ("turn_on", {}),
    ):
        await call(hass, f"humidifier.{action}", "humidifier.thing", **data)
        speeds.append(humidifier.attributes["FanMode"])
    assert speeds == [3, 2, 0, 2]
    assert state(hass, "humidifier.thing") == "on"


async def test_a_target_humidity_is_rounded_down(hass, add):
    await add("Humidifier")
    for asked, expected in {45: 45, 57: 55, 95: 60, 100: 100}.items():
        await call(hass, "humidifier.set_humidity", "humidifier.thing", humidity=asked)
        assert hass.states.get("humidifier.thing").attributes["humidity"] == expected


async def test_a_humidifier_reports_its_water_and_filter(hass, add):
    humidifier = await add("Humidifier")
    assert state(hass, "sensor.thing_filter_life") == "60"
    await call(hass, "button.press", "button.thing_reset_filter_life")
    assert state(hass, "sensor.thing_filter_life") == "100"
    await humidifier.change(WaterAdvise=1)
    await until_state(hass, "sensor.thing_water_level", "low")
    await humidifier.change(NoWater=1)
    await until_state(hass, "sensor.thing_water_level", "empty")


async def test_a_crock_pot_keeps_its_time_and_is_not_restarted_by_one(hass, add):
    pot = await add("Crockpot")
    mode, time = "select.thing_cooking_mode", "number.thing_cooking_time_left"
    await call(hass, "select.select_option", mode, option="high")
    await call(hass, "number.set_value", time, value=90)
    await call(hass, "select.select_option", mode, option="low")
    assert pot.calls("SetCrockpotState")[-1] == {"mode": "51", "time": "90"}
    pot.attributes["mode"] = 0
    with pytest.raises(HomeAssistantError):
        await call(hass, "number.set_value", time, value=30)
    assert pot.attributes["mode"] == 0


async def test_a_coffee_maker_brews(hass, add):
    await add("CoffeeMaker")
    assert state(hass, "sensor.thing_status") == "ready"
    await call(hass, "button.press", "button.thing_brew")
    assert state(hass, "sensor.thing_status") == "brewing"


async def test_a_reply_without_a_state_makes_an_appliance_unavailable(hass, add):
    humidifier = await add("Humidifier")
    humidifier.replies["GetAttributes"] = {"attributeList": "Error"}
    await poll(humidifier.entry)
    await poll(humidifier.entry)
    assert state(hass, "humidifier.thing") == "unavailable"


async def test_a_bulb_takes_a_level_a_colour_and_a_temperature(hass, add):
    link = await add("Bridge")
    bulb = "light.color_bulb"
    await call(hass, "light.turn_on", bulb, brightness=102, rgb_color=(255, 0, 0))
    assert link.lights["Color"]["10008"] == "102:0"
    x, y, _ = map(int, link.lights["Color"]["10300"].split(":"))
    assert (x / 65535, y / 65535) == pytest.approx((0.64, 0.33), abs=0.001)
    assert hass.states.get(bulb).attributes["rgb_color"] == pytest.approx(
        (255, 0, 0), abs=5
    )
    await call(hass, "light.turn_on", bulb, color_temp_kelvin=4000)
    assert link.lights["Color"]["30301"] == "250:0"
    assert hass.states.get(bulb).attributes["color_temp_kelvin"] == 4000
    await call(hass, "light.turn_off", bulb)
    assert state(hass, bulb) == "off"


async def test_lights_follow_their_group_their_power_and_the_link(hass, add):
    link = await add("Bridge")
    await call(hass, "light.turn_on", "light.hall")
    assert state(hass, "light.member_bulb") == "on"
    assert state(hass, "light.unplugged_bulb") == "unavailable"
    link.lights["Unplugged"]["10006"] = "1"
    await link.events.send("bridge", StatusChange="<StateEvent/>")
    await until_state(hass, "light.unplugged_bulb", "on")
    link.replies["SetDeviceStatus"] = {"ErrorDeviceIDs": "Member"}
    with pytest.raises(HomeAssistantError):
        await call(hass, "light.turn_off", "light.member_bulb")
    link.replies["GetEndDevicesWithStatus"] = {"DeviceLists": ""}
    await poll(link.entry)
    assert state(hass, "light.hall") == "unavailable"


@pytest.mark.parametrize("model", ["Maker", "Bridge"])
async def test_entities_outlast_a_start_while_the_device_is_offline(hass, add, model):
    device = await add(model)
    registered = set(er.async_get(hass).entities)
    await device.stop()
    await hass.config_entries.async_reload(device.entry.entry_id)
    await hass.async_block_till_done()
    assert set(er.async_get(hass).entities) == registered


async def test_a_command_read_back_before_its_event_keeps_the_subscription(hass, add):
    humidifier = await add("Humidifier")
    await call(hass, "humidifier.turn_on", "humidifier.thing")
    assert humidifier.entry.runtime_data.client.diagnostics()["pushed"]


async def test_a_pulse_succeeds_even_if_reading_back_fails(hass, add):
    maker = await add("Maker", SwitchMode=1)
    maker.handlers["SetBinaryState"] = lambda _: maker.faults.add("GetAttributes") or {}
    await call(hass, "button.press", "button.thing")
    assert len(maker.calls("SetBinaryState")) == 1
