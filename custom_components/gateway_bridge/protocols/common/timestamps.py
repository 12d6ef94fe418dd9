"""Moments in time, as all these APIs write them."""

from datetime import UTC, datetime
from typing import Any


def read_time(value: Any) -> datetime | None:
    """Return the moment in an ISO date; without a zone it is UTC."""
    try:
        moment = datetime.fromisoformat(value)
        return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    except TypeError, ValueError, OverflowError:
        return None


def write_time(moment: datetime) -> str:
    """Return a moment in UTC, to the millisecond."""
    text = moment.astimezone(UTC).isoformat(timespec="milliseconds")
    return text.replace("+00:00", "Z")
