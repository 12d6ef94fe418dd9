"""Power-on states and modes."""

import pytest

from tests.common import call, until_state
from tests.systems.ihost.connect.common import commands, connect


async def test_entities(table, snapshot):
    assert table("select") == snapshot


@pytest.mark.parametrize(
    ("version", "serial", "entity", "option", "sent"),
    [
        (
            1,
            "plug-1",
            "coffee_maker_power_on_state",
            "off",
            {"startup": {"startup": "off"}},
        ),
        (
            1,
            "switch-1",
            "hall_switch_power_on_state_stairs",
            "on",
            {"toggle": {"2": {"startup": "on"}}},
        ),
        (
            2,
            "switch-1",
            "hall_switch_power_on_state_stairs",
            "on",
            {"toggle-startup": {"2": {"startup": "on"}}},
        ),
        (
            2,
            "fan-1",
            "tower_fan_horizontal_angle",
            "90",
            {"mode": {"horizontalAngle": {"modeValue": "90"}}},
        ),
        (
            2,
            "strip-1",
            "shelf_strip_light_mode",
            "white",
            {"mode": {"lightMode": {"modeValue": "whiteLight"}}},
        ),
    ],
)
async def test_selecting_an_option_sends_the_matching_command(
    hass, ihost, version, serial, entity, option, sent
):
    ihost.version = version
    await connect(hass, ihost, serial)
    await call(hass, "select.select_option", f"select.{entity}", option=option)
    assert commands(ihost) == [sent]
    await until_state(hass, f"select.{entity}", option)
