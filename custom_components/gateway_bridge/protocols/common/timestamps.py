"""Reading and writing the ISO 8601 timestamps that the APIs use."""

from datetime import UTC, datetime
from typing import Any


def read_time(value: Any) -> datetime | None:
    """Parse a timestamp, or return None. One without a time zone is taken as UTC."""
    try:
        moment = datetime.fromisoformat(value)
        return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    except TypeError, ValueError, OverflowError:
        return None


def write_time(moment: datetime) -> str:
    """Format a time in UTC, to the millisecond."""
    text = moment.astimezone(UTC).isoformat(timespec="milliseconds")
    return text.replace("+00:00", "Z")
