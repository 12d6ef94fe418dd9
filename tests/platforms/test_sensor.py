"""Sensors."""

from datetime import timedelta

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from homeassistant.util import dt as dt_util
from tests.common import until_state
from tests.systems.ihost.connect.common import connect


async def test_entities(table, snapshot):
    assert table("sensor") == snapshot


@pytest.mark.parametrize(
    ("raw", "shown"),
    [
        (0, "0"),
        ("55", "55.0"),
        (-1, "unknown"),
        (101, "unknown"),
        ("full", "unknown"),
        (True, "unknown"),
        ([1], "unknown"),
        (None, "unknown"),
    ],
)
async def test_invalid_battery_values_show_as_unknown(hass, ihost, raw, shown):
    await connect(hass, ihost, "door-1")
    await ihost.report("door-1", {"battery": {"battery": raw}})
    await until_state(hass, "sensor.front_door_battery", shown)


async def test_gateway_cpu_sensors_are_polled(hass, ihost):
    await connect(hass, ihost)
    ihost.runtime |= {"cpu_used": 80, "cpu_temp": 122, "cpu_temp_unit": "f"}
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=31))
    await until_state(hass, "sensor.ihost_cpu_usage", "80")
    assert hass.states.get("sensor.ihost_cpu_temperature").state == "50.0"
