"""Converts between a plug's SOAP values and the model."""

from datetime import datetime, timedelta

from ..common.jsonio import as_number
from ..wemo_common.insight import (
    MILLIWATT_MINUTES_PER_KWH,
    InsightReading,
    InsightState,
)

_FIELDS = 11


def read_state(text: str) -> InsightState | None:
    """Return the state in the first field of `BinaryState` or `InsightParams`."""
    try:
        return InsightState(int(text.partition("|")[0]))
    except ValueError:
        return None


def read_insight(text: str) -> InsightReading | None:
    """Return the measurements in an `InsightParams` value."""
    fields = [as_number(field) for field in text.split("|")]
    if len(fields) < _FIELDS - 1:
        return None

    def scaled(index: int, divisor: int) -> float | None:
        value = fields[index] if index < len(fields) else None
        return None if value is None else value / divisor

    return InsightReading(
        on_for=fields[2],
        on_today=fields[3],
        on_total=fields[4],
        watts=scaled(7, 1000),
        today=scaled(8, MILLIWATT_MINUTES_PER_KWH),
        total=scaled(9, MILLIWATT_MINUTES_PER_KWH),
        threshold=scaled(10, 1000),
    )


def write_clock(now: datetime) -> dict[str, int | str]:
    """Return the arguments of `TimeSync` for a local time.

    The zone is the offset in force, daylight saving included, in hours.
    """
    seasons = {now.replace(month=month, day=1).utcoffset() for month in (1, 7)}
    offset = now.utcoffset() or timedelta()
    return {
        "UTC": int(now.timestamp()),
        "TimeZone": str(offset / timedelta(hours=1)),
        "dst": int((now.dst() or timedelta()) > timedelta()),
        "DstSupported": int(len(seasons) > 1),
    }
