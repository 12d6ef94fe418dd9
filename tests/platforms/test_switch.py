"""Plugs, channels and settings that are on or off."""

import pytest

from tests.common import call, until_state
from tests.systems.ihost.connect.common import commands, connect


async def test_entities(table, snapshot):
    assert table("switch") == snapshot


@pytest.mark.parametrize(
    ("version", "serial", "entity", "state", "sent"),
    [
        (1, "plug-1", "coffee_maker", "off", {"power": {"powerState": "off"}}),
        (2, "plug-2", "washing_machine", "on", {"power": {"powerState": "on"}}),
        (
            2,
            "switch-1",
            "hall_switch_stairs",
            "on",
            {"toggle": {"2": {"toggleState": "on"}}},
        ),
        (
            1,
            "thermostat-1",
            "radiator_child_lock",
            "on",
            {"toggle": {"child-lock": {"toggleState": "on"}}},
        ),
        (
            2,
            "thermostat-1",
            "radiator_child_lock",
            "on",
            {"child-lock": {"powerState": "on"}},
        ),
        (
            2,
            "curtain-1",
            "bedroom_curtain_motor_reverse",
            "on",
            {"motor-reverse": {"motorReverse": True}},
        ),
    ],
)
async def test_switching_sends_the_matching_command(
    hass, ihost, version, serial, entity, state, sent
):
    ihost.version = version
    await connect(hass, ihost, serial)
    await call(hass, f"switch.turn_{state}", f"switch.{entity}")
    assert commands(ihost) == [sent]
    await until_state(hass, f"switch.{entity}", state)


async def test_report_for_one_channel_does_not_change_the_others(hass, ihost):
    await connect(hass, ihost, "switch-1")
    await ihost.report("switch-1", {"toggle": {"3": {"toggleState": "on"}}})
    await until_state(hass, "switch.hall_switch_channel_3", "on")
    assert hass.states.get("switch.hall_switch_ceiling").state == "on"
    assert hass.states.get("switch.hall_switch_stairs").state == "off"


async def test_state_does_not_change_until_the_device_reports_it(hass, ihost):
    ihost.obeys = False
    await connect(hass, ihost, "plug-1")
    await call(hass, "switch.turn_off", "switch.coffee_maker")
    assert hass.states.get("switch.coffee_maker").state == "on"


async def test_pairing_switch_starts_and_stops_zigbee_pairing(hass, ihost):
    await connect(hass, ihost)
    for state, pairing in (("on", True), ("off", False)):
        await call(hass, f"switch.turn_{state}", "switch.ihost_zigbee_pairing")
        assert ihost.pairing is pairing
        assert hass.states.get("switch.ihost_zigbee_pairing").state == state
