"""Converts between Open Wemo's JSON and the model.

The real bridge differs from its API document. Where one reply cannot satisfy both, the
dialect decides.
"""

from collections.abc import Mapping
from enum import StrEnum, auto
import re
from typing import Any

from ...model import EVERY_DAY, HUB_ID, Timer
from ...model.timer import DAY
from ..common.jsonio import as_dict, as_list, as_number, as_text, dig
from ..timers.weekdays import (
    DAILY,
    from_mask,
    from_sunday_first,
    to_mask,
    to_sunday_first,
)
from ..wemo_common.insight import (
    MILLIWATT_MINUTES_PER_KWH,
    InsightReading,
    InsightState,
)

PORT = 51515
API_NAME = "Open Wemo API"
NO_ACTION = -1

_ACTIONS: Mapping[float | None, bool] = {0: False, 1: True, 2: True}
_SECONDS = {"d": DAY, "h": 3600, "m": 60, "s": 1}
_FOURTEEN_DAYS = 14 * DAY
_UDN_PREFIX = re.compile(r"^uuid:\w+-\d+_\d+-")


class Dialect(StrEnum):
    """Whether to follow the API document or the real bridge."""

    DOCUMENTED = auto()
    BRIDGE = auto()


def read_plugs(rows: list[Any]) -> dict[str, dict[str, Any]]:
    """Return one row per plug. The bridge may list one by UDN, serial and address."""
    usable = [
        row
        for row in map(as_dict, rows)
        if as_text(row.get("id")) not in {None, HUB_ID}
    ]
    by_address = {
        f"manual:{row.get('host')}:{row.get('port')}"
        for row in usable
        if not str(row["id"]).startswith("manual:")
    }
    found: dict[str, dict[str, Any]] = {}
    for row in sorted(usable, key=lambda row: row.get("isOnline") is False):
        if row["id"] not in by_address:
            found.setdefault(_UDN_PREFIX.sub("", str(row["id"])), row)
    return found


def read_state(value: Any) -> InsightState | None:
    """Parse a `state` field. `isOn` is not used, because it is false in standby."""
    number = as_number(value)
    return (
        None
        if number is None
        else InsightState(int(number) if number in InsightState else 1)
    )


def read_insight(reply: Any) -> InsightReading:
    """Return the measurements of an `/insight` reply."""
    power = as_dict(dig(reply, "power"))
    raw = as_dict(dig(reply, "raw"))

    def scaled(name: str, divisor: int) -> float | None:
        value = as_number(raw.get(name))
        return None if value is None else value / divisor

    if raw:
        # The real bridge's todayKwh and totalKwh hold watt-hours.
        return InsightReading(
            watts=scaled("instantPower", 1000),
            today=scaled("todayEnergy", MILLIWATT_MINUTES_PER_KWH),
            total=scaled("totalEnergy", MILLIWATT_MINUTES_PER_KWH),
            on_for=as_number(raw.get("onFor")),
            on_today=as_number(raw.get("onToday")),
            on_total=as_number(raw.get("onTotal")),
            threshold=scaled("standbyThreshold", 1000),
        )
    return InsightReading(
        watts=as_number(power.get("currentWatts")),
        today=as_number(power.get("todayKwh")),
        total=as_number(power.get("totalKwh")),
        on_for=_read_duration(power.get("onForFormatted")),
        on_today=_read_duration(power.get("onTodayFormatted")),
    )


def write_insight(
    state: InsightState, changed: float, reading: InsightReading, dialect: Dialect
) -> dict[str, Any]:
    """Return the `power` and `raw` of an `/insight` reply."""
    on_total = reading.on_total or 0
    total = reading.total or 0
    on_today = reading.on_today or 0
    average = (reading.today or 0) * 3_600_000 / on_today if on_today >= 60 else 0
    raw = {
        "state": int(state),
        "lastChange": int(changed),
        "onFor": int(reading.on_for or 0),
        "onToday": int(on_today),
        "onTotal": int(on_total),
        "timePeriod": _FOURTEEN_DAYS,
        "averagePower": round(average),
        "instantPower": round((reading.watts or 0) * 1000),
        "todayEnergy": round((reading.today or 0) * MILLIWATT_MINUTES_PER_KWH),
        "totalEnergy": round(total * MILLIWATT_MINUTES_PER_KWH),
        "standbyThreshold": round((reading.threshold or 0) * 1000),
    }
    documented = "|".join(
        str(value) for name, value in raw.items() if name != "timePeriod"
    )
    return {
        "power": {
            "isOn": state is InsightState.ON,
            "isStandby": state is InsightState.STANDBY,
            "currentWatts": round(reading.watts or 0, 3),
            "todayKwh": round(reading.today or 0, 6),
            "totalKwh": round(total, 6),
            "onForFormatted": _write_duration(raw["onFor"]),
            "onTodayFormatted": _write_duration(raw["onToday"]),
        },
        "raw": raw if dialect is Dialect.BRIDGE else documented,
    }


def read_days(day_id: int, dialect: Dialect) -> frozenset[int]:
    """Return the days of a `dayId`, or no days if it is invalid."""
    if day_id == DAILY:
        return EVERY_DAY
    if dialect is Dialect.BRIDGE:
        return from_mask(day_id) if day_id > 0 else frozenset()
    return frozenset({from_sunday_first(day_id)} if 0 <= day_id <= 6 else ())


def write_days(days: frozenset[int], dialect: Dialect) -> dict[str, Any]:
    """Return the `dayId` for some days, plus a `days` list if it cannot hold them."""
    if days == EVERY_DAY:
        return {"dayId": DAILY}
    if dialect is Dialect.BRIDGE:
        return {"dayId": to_mask(days)}
    numbers = sorted(map(to_sunday_first, days))
    return {"dayId": numbers[0]} | ({"days": numbers} if len(numbers) > 1 else {})


def read_timer(row: Any, dialect: Dialect) -> Timer | None:
    """Return a listed timer, unless it lacks an id or a start."""
    row = as_dict(row)
    timer_id = as_number(row.get("ruleId", row.get("ruleID")))
    start = as_number(row.get("startTime"))
    end = as_number(row.get("endTime"))
    if timer_id is None or start is None or not 0 <= start <= DAY:
        return None
    day_id = as_number(row.get("dayId"))
    listed = {
        from_sunday_first(day) for day in as_list(row.get("days")) if day in range(7)
    }
    end_action = as_number(row.get("endAction"))
    if (
        end_action not in {0, 1}
        or end is None
        or not 0 <= end <= DAY
        or (dialect is Dialect.BRIDGE and end == 0)
    ):
        end = None
    is_named = isinstance(row.get("name"), str) and row["name"].strip()
    return Timer(
        id=int(timer_id),
        name=row["name"] if is_named else f"Timer {int(timer_id)}",
        start=int(start),
        start_action=_ACTIONS.get(as_number(row.get("startAction")), True),
        end=None if end is None else int(end),
        end_action=None if end is None else end_action == 1,
        days=frozenset(map(int, listed))
        or read_days(DAILY if day_id is None else int(day_id), dialect),
        enabled=row.get("enabled") is not False,
    )


def write_timer(timer: Timer, dialect: Dialect) -> dict[str, Any]:
    """Return the fields of a timer that a request and a reply have in common."""
    fields = {
        "name": timer.name,
        "startTime": timer.start,
        "startAction": int(bool(timer.start_action)),
        "enabled": timer.enabled,
    }
    if timer.end is not None:
        # The real bridge and its callers treat an end time of 0 as no end.
        end = timer.end or (DAY if dialect is Dialect.BRIDGE else 0)
        fields |= {"endTime": end, "endAction": int(bool(timer.end_action))}
    return fields | (write_days(timer.days, dialect) if timer.days else {})


def _read_duration(text: Any) -> float | None:
    parts = re.findall(r"(\d{1,9})\s*([dhms])", as_text(text) or "")
    return sum(int(count) * _SECONDS[unit] for count, unit in parts) if parts else None


def _write_duration(seconds: int) -> str:
    hours = seconds // 3600
    minutes = seconds // 60 % 60
    parts = [(hours, "h"), (minutes, "m"), (0 if hours else seconds % 60, "s")]
    return " ".join(f"{count}{unit}" for count, unit in parts if count) or "0s"
