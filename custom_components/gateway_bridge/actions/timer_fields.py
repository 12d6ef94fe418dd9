"""A timer as the fields of an action, and as an item of a response."""

from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Any

import voluptuous as vol

from homeassistant.const import STATE_OFF, STATE_ON, WEEKDAYS
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..helpers.errors import error_detail
from ..model import (
    ErrorCode,
    GatewayError,
    InvalidValueError,
    Phrase,
    Timer,
    UnsupportedError,
)
from ..model.timer import DAY, SunEvent
from ..protocols.common.jsonio import as_number

_STATES = {True: STATE_ON, False: STATE_OFF, None: None}


def _moment(value: Any) -> int | SunEvent:
    if isinstance(value, str) and (value := value.strip().lower()) in SunEvent:
        return SunEvent(value)
    try:
        moment: time = cv.time(value)
    except vol.Invalid:
        raise vol.Invalid(
            'expected sunrise, sunset or a time such as "07:30"'
        ) from None
    return moment.hour * 3600 + moment.minute * 60 + moment.second


def _whole(value: Any) -> int:
    number = as_number(cv.string(value))
    if number is None or number % 1:
        raise vol.Invalid("expected a whole number")
    return int(number)


def _date(value: Any) -> date:
    # A datetime is also a date, but cannot be compared with one.
    return date.fromordinal(cv.date(value).toordinal())


def _action(value: Any) -> bool:
    # YAML reads a bare on or off as a boolean.
    if isinstance(value, bool):
        return value
    return bool(vol.In((STATE_ON, STATE_OFF))(cv.string(value).lower()) == STATE_ON)


def _days(value: Any) -> frozenset[int]:
    names = [cv.string(day).strip().lower() for day in cv.ensure_list(value)]
    return frozenset(map(WEEKDAYS.index, cv.weekdays(names)))


_NONE = vol.Any(None, vol.All(str, vol.Strip, vol.Lower, "none", vol.SetTo(None)))
_FIELDS: dict[str, Any] = {
    "name": cv.string,
    "start": _moment,
    "start_offset": _whole,
    "end": vol.Any(_moment, _NONE),
    "end_offset": _whole,
    "start_action": _action,
    "end_action": vol.Any(_action, _NONE),
    "days": _days,
    "brightness": vol.Any(_whole, _NONE),
    "random_minutes": _whole,
    "first_date": vol.Any(_date, _NONE),
    "last_date": vol.Any(_date, _NONE),
    "skipped_dates": vol.All(cv.ensure_list, [_date], vol.Coerce(frozenset)),
    "enabled": cv.boolean,
}
CHANGED_FIELDS: VolDictType = {
    vol.Optional(name): rule for name, rule in _FIELDS.items()
}
NEW_FIELDS: VolDictType = {
    (vol.Required if name == "start" else vol.Optional)(name): rule
    for name, rule in _FIELDS.items()
}
_LISTED_ONLY = (
    "timer_id",
    "editable",
    "runs_on",
    "length_minutes",
    "owner",
    "owner_name",
)
_ITEM = vol.Schema(
    NEW_FIELDS
    | {vol.Remove(name): object for name in _LISTED_ONLY}
    | {vol.Optional("kind"): vol.In(("timer", "sun"))}
)


def changes_of(data: Mapping[str, Any]) -> dict[str, Any]:
    """Return the changes to a timer that an action's validated fields ask for."""
    changes = {name: data[name] for name in _FIELDS if name in data}
    for edge in ("start", "end"):
        if isinstance(changes.get(edge), SunEvent):
            changes[f"{edge}_sun"] = changes.pop(edge)
    return changes


def new_timer(data: Mapping[str, Any]) -> Timer:
    """Return the timer for validated fields. Its default name is its start."""
    start = data["start"]
    name = start.capitalize() if isinstance(start, SunEvent) else _clock(start)[:5]
    return Timer(name=name, start=0).changed(changes_of(data))


def imported_timer(item: Any, *, for_plug: bool) -> Timer:
    """Return the timer for an exported or listed item, or raise if it is invalid."""
    timer = new_timer(_ITEM(item))
    if not (for_plug and timer.is_plain):
        return timer  # Home Assistant will store it, with its seconds.
    start, end = timer.start, timer.end
    if start is not None and end is not None and start // 60 == end // 60:
        raise InvalidValueError("end", Phrase("in another minute than the start"))
    return timer


def invalid_item(number: int, item: Any, error: Exception) -> UnsupportedError:
    """Return the error for an item that cannot be imported. The first is number 1."""
    name = item.get("name") if isinstance(item, Mapping) else None
    label = f'{number} ("{str(name)[:100]}")' if name else str(number)
    reason = error_detail(error) if isinstance(error, GatewayError) else error
    return UnsupportedError(f"{label}: {reason}", code=ErrorCode.INVALID_TIMER_ITEM)


def exported(timer: Timer) -> dict[str, Any]:
    """Return the fields that would create a timer again."""
    return {
        "name": timer.name,
        "start": _edge(timer.start, timer.start_sun),
        "start_offset": timer.start_offset,
        "end": _edge(timer.end, timer.end_sun),
        "end_offset": timer.end_offset,
        "start_action": _STATES[timer.start_action],
        "end_action": _STATES[timer.end_action],
        "days": [WEEKDAYS[day] for day in sorted(timer.days)],
        "brightness": timer.brightness,
        "random_minutes": timer.random_minutes,
        "first_date": timer.first_date and timer.first_date.isoformat(),
        "last_date": timer.last_date and timer.last_date.isoformat(),
        "skipped_dates": [day.isoformat() for day in sorted(timer.skipped_dates)],
        "enabled": timer.enabled,
    }


def export_of(timers: Sequence[Timer]) -> dict[str, Any]:
    """Return a device's timers as `export_timers` does."""
    export = {"timers": [exported(timer) for timer in timers if timer.is_runnable]}
    left_out = [timer.name for timer in timers if not timer.is_runnable]
    return export | {"left_out": left_out} if left_out else export


def described(timer: Timer) -> dict[str, Any]:
    """Return a timer as `list_timers` shows it."""
    length = timer.countdown
    if not timer.editable and timer.start is not None and timer.end is not None:
        length = (timer.end - timer.start) % DAY
    return {
        "timer_id": timer.id,
        **exported(timer),
        "length_minutes": None if length is None else round(length / 60),
        "editable": timer.editable,
        "kind": timer.kind,
        "runs_on": timer.runs_on.value,
        "owner": timer.owner,
    }


def _edge(seconds: int | None, event: SunEvent | None) -> str | None:
    if event:
        return event.value
    return None if seconds is None else _clock(seconds)


def _clock(seconds: int) -> str:
    return f"{seconds % DAY // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
