"""Lights."""

import pytest

from tests.common import call
from tests.systems.ihost.connect.common import commands, connect, until_attributes

ON = {"power": {"powerState": "on"}}


async def test_entities(table, snapshot):
    assert table("light") == snapshot


@pytest.mark.parametrize(
    ("data", "sent", "shown"),
    [
        ({"brightness": 1}, {"brightness": {"brightness": 1}}, {"brightness": 3}),
        (
            {"brightness_pct": 40},
            {"brightness": {"brightness": 40}},
            {"brightness": 102},
        ),
        (
            {"color_temp_kelvin": 2000},
            {"color-temperature": {"colorTemperature": 0}},
            {"color_temp_kelvin": 2700},
        ),
        (
            {"color_temp_kelvin": 9000},
            {"color-temperature": {"colorTemperature": 100}},
            {"color_temp_kelvin": 6500},
        ),
        (
            {"rgb_color": [1, 2, 3]},
            {"color-rgb": {"red": 1, "green": 2, "blue": 3}},
            {"color_mode": "rgb", "rgb_color": (1, 2, 3)},
        ),
    ],
)
async def test_turn_on_converts_brightness_and_color(hass, ihost, data, sent, shown):
    await connect(hass, ihost, "light-1")
    await call(hass, "light.turn_on", "light.desk_lamp", **data)
    assert commands(ihost) == [ON, sent]
    await until_attributes(hass, "light.desk_lamp", **shown)


async def test_light_with_a_mode_setting_is_sent_the_mode(hass, ihost):
    await connect(hass, ihost, "strip-1")
    await call(hass, "light.turn_on", "light.shelf_strip", color_temp_kelvin=4600)
    assert commands(ihost)[1]["mode"] == {
        "lightMode": {"modeValue": "colorTemperature"}
    }
    await until_attributes(hass, "light.shelf_strip", color_temp_kelvin=4600)


async def test_color_mode_follows_the_latest_report_without_a_timestamp(hass, ihost):
    await connect(hass, ihost, "light-1")
    await ihost.report("light-1", {"color-rgb": {"red": 9, "green": 9, "blue": 9}})
    await until_attributes(hass, "light.desk_lamp", color_mode="rgb")
    await ihost.report("light-1", {"color-temperature": {"colorTemperature": 0}})
    await until_attributes(hass, "light.desk_lamp", color_mode="color_temp")


async def test_a_fans_light_is_its_first_channel(hass, ihost):
    await connect(hass, ihost, "fan-light-1")
    await call(hass, "light.turn_off", "light.ceiling_fan")
    assert commands(ihost) == [{"toggle": {"1": {"toggleState": "off"}}}]
