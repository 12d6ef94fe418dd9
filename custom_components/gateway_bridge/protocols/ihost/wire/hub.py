"""What an iHost says about itself."""

from datetime import UTC, datetime
from typing import Any

from ....model import Key, Kind, Value
from ...jsonio import as_dict, as_number

_NUMBERS = {Kind.CPU: "cpu_used", Kind.MEMORY: "ram_used"}
_OPTIONAL = {Kind.DISK: "sd_card_used", Kind.CPU_TEMPERATURE: "cpu_temp"}


def read_time(value: Any) -> datetime | None:
    """Return the moment in an ISO date; without a zone it is UTC."""
    try:
        moment = datetime.fromisoformat(value)
        return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    except TypeError, ValueError, OverflowError:
        return None


def write_time(moment: datetime) -> str:
    """Return a moment as the API's `date` type."""
    text = moment.astimezone(UTC).isoformat(timespec="milliseconds")
    return text.replace("+00:00", "Z")


def read_runtime(data: Any) -> dict[Key, Value]:
    """Return the readings of `/bridge/runtime`; version 2 has more of them."""
    data = as_dict(data)
    fields = _NUMBERS | {kind: name for kind, name in _OPTIONAL.items() if name in data}
    numbers = {kind: as_number(data.get(name)) for kind, name in fields.items()}
    heat = numbers.get(Kind.CPU_TEMPERATURE)
    if heat is not None and data.get("cpu_temp_unit") == "f":
        numbers[Kind.CPU_TEMPERATURE] = round((heat - 32) / 1.8, 1)
    values: dict[Key, Value] = {Key(kind): value for kind, value in numbers.items()}
    return values | {Key(Kind.STARTED): read_time(data.get("power_up_time"))}
