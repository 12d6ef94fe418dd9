"""The long press of a wall switch."""

import aiohttp
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry
from pywemo.ouimeaux_device.api.long_press import VIRTUAL_DEVICE_UDN

from homeassistant.helpers import entity_registry as er
from tests.common import call, connect, until

EVENT = "event.porch_light"


@pytest.fixture
async def switch(hass, make_plug):
    switch = await make_plug("LightSwitch")
    switch.entry = await connect(hass, "wemo", switch)
    return switch


async def enable(hass, switch):
    er.async_get(hass).async_update_entity(EVENT, disabled_by=None)
    await hass.config_entries.async_reload(switch.entry.entry_id)
    await hass.async_block_till_done()


def last_press(hass):
    return hass.states.get(EVENT).attributes["event_type"]


async def test_nothing_is_written_or_announced_by_default(hass, switch, responder):
    assert er.async_get(hass).async_get(EVENT).disabled
    assert switch.calls("StoreRules") == []
    responder.assert_not_called()


async def test_a_long_press_fires_the_event(hass, switch, responder):
    await enable(hass, switch)
    [port] = responder.call_args.args
    url = f"http://127.0.0.1:{port}/upnp/control/basicevent1"
    async with aiohttp.request("POST", url, data="<a><BinaryState>1</BinaryState></a>"):
        await until(lambda: last_press(hass) == "long_press_end")
    assert hass.states.get("switch.porch_light").state == "off"
    await hass.config_entries.async_unload(switch.entry.entry_id)
    responder.return_value.stop.assert_called_once()


async def test_the_rule_is_written_once_and_outlasts_a_timer_edit(hass, switch):
    await enable(hass, switch)
    await enable(hass, switch)
    assert len(switch.calls("StoreRules")) == 1
    await call(hass, "create_timer", "switch.porch_light", name="Dusk", start="19:00")
    [rule] = switch.rules.rows("RULES", Type="Long Press")
    [row] = switch.rules.rows("RULEDEVICES", RuleID=rule["RuleID"])
    [target] = switch.rules.rows("TARGETDEVICES", RuleID=rule["RuleID"])
    assert (row["DayID"], row["StartTime"], row["StartAction"]) == (-1, 60, 2)
    assert target["DeviceID"] == VIRTUAL_DEVICE_UDN


async def test_an_existing_rule_keeps_its_targets(hass, switch):
    switch.rules.add_belkin_rules()
    rules = switch.rules.rows("RULES")
    switch.rules.execute("UPDATE TARGETDEVICES SET DeviceID = 'uuid:Socket-1_0-Lamp'")
    targets = switch.rules.rows("TARGETDEVICES")
    await enable(hass, switch)
    assert switch.rules.rows("RULES") == rules
    assert switch.rules.rows("TARGETDEVICES")[:-1] == targets


async def test_beside_core_its_long_presses_are_relayed(hass, switch, responder):
    MockConfigEntry(domain="wemo").add_to_hass(hass)
    await enable(hass, switch)
    assert switch.calls("StoreRules") == []
    responder.assert_not_called()
    for serial, expected in (("another", None), (switch.serial, "long_press")):
        data = {"type": "LongPress", "unique_id": serial}
        hass.bus.async_fire("wemo_subscription_event", data)
        await hass.async_block_till_done()
        assert last_press(hass) == expected
