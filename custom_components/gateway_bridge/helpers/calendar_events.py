"""Converts between timers and calendar events."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from homeassistant.components.calendar import CalendarEvent
from homeassistant.components.calendar.const import (
    EVENT_END,
    EVENT_RRULE,
    EVENT_START,
    EVENT_SUMMARY,
)
import homeassistant.util.dt as dt_util

from ..model import ErrorCode, Timer, UnsupportedError
from ..model.timer import Occurrence, Sun
from .recurrence import read_rule, write_rule

_OFF_SUFFIX = " (off)"
"""Ends the title of an event that starts by switching off."""
_SHORTEST_EVENT = timedelta(minutes=1)
"""The length of the event for a timer that has no end."""


class Run(NamedTuple):
    """One run of a timer, as the calendar shows it."""

    timer: Timer
    day: date
    start: datetime
    end: datetime

    def event(self) -> CalendarEvent:
        """Return the run's event. Its recurrence id starts with the run's day."""
        timer = self.timer
        start = dt_util.as_local(self.start)
        actions = (timer.start_action, timer.end_action)
        rule = write_rule(timer)
        return CalendarEvent(
            start=start,
            end=dt_util.as_local(self.end),
            summary=_summary(timer),
            description=" → ".join(
                "on" if on else "off" for on in actions if on is not None
            ),
            uid=str(timer.id),
            rrule=rule,
            recurrence_id=f"{self.day:%Y%m%d}T{start:%H%M%S}" if rule else None,
        )


def runs(timer: Timer, since: datetime, until: datetime, sun: Sun) -> Iterator[Run]:
    """Yield the runs of a timer that overlap a period, in order."""
    zone = dt_util.get_default_time_zone()
    for day, occurrence in timer.dated_occurrences(since, until, zone, sun):
        run = _run(timer, day, occurrence)
        if run.start < until and run.end > since:
            yield run


def run_on(timer: Timer, day: date, sun: Sun) -> Run | None:
    """Return a timer's run on a day, if it has one."""
    occurrence = timer.occurrence_on(day, dt_util.get_default_time_zone(), sun)
    return _run(timer, day, occurrence) if occurrence else None


def new_timer(event: Mapping[str, Any]) -> Timer:
    """Return the timer for a new event, or raise."""
    start, end = local_times(event)
    fields = _fields(event, None)
    if not fields.get("start_action", True):
        del fields["end"]
    if (
        fields["last_date"] is None
        and start.date() <= dt_util.now().date()
        and end - timedelta(days=1) <= dt_util.now()
    ):
        # No earlier run is still to come, and a plug can store only undated timers.
        fields["first_date"] = None
    return Timer(name="", start=0).changed(fields)


def changes_for(
    timer: Timer, shown: Run | None, event: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the changes that turn a timer's run into an edited event, or raise.

    A time that the user did not move is left out, so it can go on following the sun.
    """
    start, end = local_times(event)
    fields = _fields(event, timer.days)
    if event[EVENT_SUMMARY] == _summary(timer):
        fields["name"] = timer.name
        fields.pop("start_action", None)
    is_off = not fields.get("start_action", timer.start_action)
    if is_off and timer.start_action:
        fields["end_action"] = None  # The title has made it an off timer.
    keeps_end = shown is not None and _is_same_minute(shown.end, end)
    if not timer.has_end:
        # An end would switch an off timer's device on.
        keeps_end = is_off or end - start <= _SHORTEST_EVENT
    if keeps_end:
        del fields["end"]
    if shown and _is_same_minute(shown.start, start):
        del fields["start"]
        # An offset or a random time can put the start on the other side of midnight.
        shift = shown.day - dt_util.as_local(shown.start).date()
        if fields["last_date"] == fields["first_date"]:
            fields["last_date"] += shift
        fields["first_date"] += shift
    return fields


def local_times(event: Mapping[str, Any]) -> tuple[datetime, datetime]:
    """Return an event's start and end, or raise if it is too long for a timer."""
    if isinstance(event[EVENT_START], datetime):
        start = dt_util.as_local(event[EVENT_START])
        end = dt_util.as_local(event[EVENT_END])
        if end - start < timedelta(days=1):
            return start, end
    raise UnsupportedError(event[EVENT_SUMMARY], code=ErrorCode.CALENDAR_TOO_LONG)


def _fields(
    event: Mapping[str, Any], old_days: frozenset[int] | None
) -> dict[str, Any]:
    summary: str = event[EVENT_SUMMARY].strip()
    rule = event.get(EVENT_RRULE)
    start, end = local_times(event)

    def seconds(moment: datetime) -> int:
        # A plug stores whole minutes. It never stores a one-off timer.
        return moment.hour * 3600 + moment.minute * 60 + (0 if rule else moment.second)

    fields: dict[str, Any] = {
        "name": summary,
        "start": seconds(start),
        "end": seconds(end),
        **read_rule(rule, start, summary, old_days)._asdict(),
    }
    if summary.lower().endswith(_OFF_SUFFIX):
        fields |= {"name": summary[: -len(_OFF_SUFFIX)], "start_action": False}
    return fields


def _run(timer: Timer, day: date, occurrence: Occurrence) -> Run:
    start, end = occurrence
    if not end or end == start:
        # Add in local time, or a clock change could show the end before the start.
        end = dt_util.as_utc(dt_util.as_local(start) + _SHORTEST_EVENT)
    return Run(timer, day, start, end)


def _summary(timer: Timer) -> str:
    return timer.name + (_OFF_SUFFIX if timer.start_action is False else "")


def _is_same_minute(shown: datetime, edited: datetime) -> bool:
    shown = dt_util.as_local(shown)
    return (shown.hour, shown.minute) == (edited.hour, edited.minute)
