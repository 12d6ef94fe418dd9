"""Converts between a calendar's repeat rules and the days and dates of a timer."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import homeassistant.util.dt as dt_util

from ..model import EVERY_DAY, ErrorCode, Timer, UnsupportedError

_WEEKDAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_EXTREME_OFFSETS = (timedelta(hours=-12), timedelta(hours=14))
"""The time zones that are furthest behind and ahead of UTC."""


class Recurrence(NamedTuple):
    """The days on which an event starts, under the names of a timer's fields."""

    days: frozenset[int]
    first_date: date
    last_date: date | None


def write_rule(timer: Timer) -> str | None:
    """Return a timer's repeat rule, or None if it runs only once."""
    if timer.first_date and timer.first_date == timer.last_date:
        return None
    days = ",".join(_WEEKDAYS[day] for day in sorted(timer.days))
    rule = "FREQ=DAILY" if timer.days == EVERY_DAY else f"FREQ=WEEKLY;BYDAY={days}"
    if timer.last_date and timer.last_date < date.max:
        until = dt_util.as_utc(datetime.combine(timer.last_date, time.max))
        rule += f";UNTIL={until:%Y%m%dT%H%M%SZ}"
    return rule


def read_rule(
    rule: str | None, start: datetime, name: str, old_days: frozenset[int] | None = None
) -> Recurrence:
    """Return the days of an event that starts at a local time, or raise.

    `old_days` are the days of the timer that is being edited.
    """
    if not rule:
        return Recurrence(EVERY_DAY, start.date(), start.date())
    unsupported = UnsupportedError(name, code=ErrorCode.CALENDAR_REPEAT)
    parts = dict(part.partition("=")[::2] for part in rule.upper().split(";"))
    if (
        parts.keys() - {"FREQ", "INTERVAL", "BYDAY", "WKST", "COUNT", "UNTIL"}
        or parts.get("INTERVAL", "1") != "1"
        or parts.get("FREQ") not in {"DAILY", "WEEKLY"}
    ):
        raise unsupported
    try:
        names = filter(None, parts.get("BYDAY", "").split(","))
        days = frozenset(map(_WEEKDAYS.index, names))
        if not days and parts["FREQ"] == "DAILY":
            days = EVERY_DAY
        elif not days or (days != old_days and _is_start_day_elsewhere(days, start)):
            days = frozenset({start.weekday()})
        return Recurrence(days, start.date(), _last_date(parts, start, days))
    except OverflowError, ValueError:
        raise unsupported from None


def _is_start_day_elsewhere(days: frozenset[int], start: datetime) -> bool:
    """Return whether a rule's only day is the start's weekday in some time zone.

    The dialog sends the start in Home Assistant's time zone, but takes the weekday from
    the browser's. It does not say which zone that is.
    """
    utc = dt_util.as_utc(start)
    return any(days == {(utc + offset).weekday()} for offset in _EXTREME_OFFSETS)


def _last_date(
    parts: dict[str, str], start: datetime, days: frozenset[int]
) -> date | None:
    if "COUNT" in parts:
        weeks, index = divmod(int(parts["COUNT"]) - 1, len(days))
        offsets = sorted((day - start.weekday()) % 7 for day in days)
        return start.date() + timedelta(weeks=weeks, days=offsets[index])
    if "UNTIL" not in parts:
        return None
    until = dt_util.as_local(datetime.fromisoformat(parts["UNTIL"]))
    is_too_early = "T" in parts["UNTIL"] and _minute(until) < _minute(start)
    return until.date() - timedelta(days=is_too_early)


def _minute(moment: datetime) -> tuple[int, int]:
    return moment.hour, moment.minute
