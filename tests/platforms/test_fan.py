"""Fans."""

import pytest

from tests.common import call, until_state
from tests.simulators.ihost import cap, device
from tests.systems.ihost.connect.common import commands, connect, until_attributes


async def test_entities(table, snapshot):
    assert table("fan") == snapshot


@pytest.mark.parametrize(
    ("percentage", "level", "shown"),
    [
        (1, "low", 33),
        (33, "low", 33),
        (34, "medium", 66),
        (67, "medium", 66),
        (68, "high", 100),
        (100, "high", 100),
    ],
)
async def test_percentage_maps_to_one_of_three_speeds(
    hass, ihost, percentage, level, shown
):
    await connect(hass, ihost, "fan-light-1")
    await call(hass, "fan.turn_on", "fan.ceiling_fan", percentage=percentage)
    assert commands(ihost) == [
        {
            "toggle": {"2": {"toggleState": "on"}},
            "mode": {"fanLevel": {"modeValue": level}},
        }
    ]
    await until_attributes(hass, "fan.ceiling_fan", percentage=shown)


async def test_off_and_on_keep_the_speed(hass, ihost):
    await connect(hass, ihost, "fan-1")
    await call(hass, "fan.set_percentage", "fan.tower_fan", percentage=0)
    await until_state(hass, "fan.tower_fan", "off")
    await call(hass, "fan.turn_on", "fan.tower_fan")
    await until_attributes(hass, "fan.tower_fan", percentage=66)
    assert commands(ihost) == [
        {"power": {"powerState": power}} for power in ("off", "on")
    ]


@pytest.mark.parametrize("light", [[], [cap("toggle", "on", name="1")]])
async def test_fan_without_its_own_toggle_uses_the_main_power(hass, ihost, light):
    parts = cap("power", "off"), cap("mode", "low", name="fanLevel"), *light
    await connect(hass, ihost, device("fan-2", "fanLight", *parts, name="Attic"))
    await call(hass, "fan.turn_on", "fan.attic", percentage=100)
    assert commands(ihost) == [
        {"power": {"powerState": "on"}, "mode": {"fanLevel": {"modeValue": "high"}}}
    ]
    assert len(hass.states.async_entity_ids("light")) == len(light)
