"""A plug's SOAP values."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from custom_components.gateway_bridge.protocols.wemo import wire
from custom_components.gateway_bridge.protocols.wemo_common.insight import (
    InsightReading,
)


def test_insight_values_are_converted_to_watts_and_kwh():
    text = "8|1611530424|231|300|183183|1209600|8|1190|1200000|90000000.000000|8000"
    assert wire.read_insight(text) == InsightReading(
        watts=1.19,
        today=0.02,
        total=1.5,
        on_for=231,
        on_today=300,
        on_total=183183,
        threshold=8,
    )


@pytest.mark.parametrize(
    ("zone", "month", "expected"),
    [
        ("America/Los_Angeles", 7, ["-7.0", 1, 1]),
        ("America/Los_Angeles", 1, ["-8.0", 0, 1]),
        ("Australia/Adelaide", 1, ["10.5", 1, 1]),
        ("UTC", 7, ["0.0", 0, 0]),
    ],
)
def test_clock_arguments_include_daylight_saving(zone, month, expected):
    now = datetime(2027, month, 31, tzinfo=ZoneInfo(zone))
    assert list(wire.write_clock(now).values()) == [now.timestamp(), *expected]
