"""Detectors."""

import pytest

from tests.common import until_state
from tests.systems.ihost.connect.common import connect


async def test_entities(table, snapshot):
    assert table("binary_sensor") == snapshot


@pytest.mark.parametrize(
    ("version", "serial", "entity", "report"),
    [
        (1, "door-1", "front_door_opening", {"detect": {"detected": True}}),
        (2, "door-1", "front_door_opening", {"contact": {"contact": True}}),
        (2, "door-1", "front_door_tamper", {"tamper-alert": {"tamper": "detected"}}),
        (1, "leak-1", "sink_leak_moisture", {"detect": {"detected": True}}),
        (2, "leak-1", "sink_leak_moisture", {"water-leak": {"waterLeak": True}}),
        (2, "smoke-1", "attic_smoke_smoke", {"smoke": {"smoke": True}}),
    ],
)
async def test_reported_detection_turns_the_sensor_on(
    hass, ihost, version, serial, entity, report
):
    ihost.version = version
    await connect(hass, ihost, serial)
    assert hass.states.get(f"binary_sensor.{entity}").state == "off"
    await ihost.report(serial, report)
    await until_state(hass, f"binary_sensor.{entity}", "on")
