"""Timers: switch on or off at a time of day, on some days of the week."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple, Self

from .error_codes import ErrorCode
from .errors import InvalidValueError, NotFoundError, UnsupportedError

DAY = 86400
EVERY_DAY = frozenset(range(7))
MAX_TIMER_NAME = 100

type TimerChanges = Mapping[str, Any]
"""New values for some of a timer's fields."""


class Occurrence(NamedTuple):
    """One run of a timer, in UTC."""

    start: datetime
    end: datetime | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Timer:
    """A timer. Times are seconds after local midnight, and True is on.

    A rule that is not editable may lack a start; it can only be enabled, disabled
    and deleted.
    """

    id: int = 0
    name: str
    start: int | None
    start_action: bool | None = True
    end: int | None = None
    """An end at or before the start time falls on the next day."""
    end_action: bool | None = None
    days: frozenset[int] = EVERY_DAY
    """The days on which it starts; Monday is 0."""
    enabled: bool = True
    editable: bool = True
    kind: str = "timer"

    def checked(self) -> Self:
        """Return the timer if it is valid, or raise InvalidValueError."""
        if (
            not self.name.strip()
            or len(self.name) > MAX_TIMER_NAME
            or "\0" in self.name
        ):
            raise InvalidValueError("name", f"1 to {MAX_TIMER_NAME} characters")
        if not self.days:
            raise InvalidValueError("days", "at least one day")
        if self.end is None:
            if self.end_action is not None:
                raise InvalidValueError("end", "given with an end action")
        elif self.start is not None and (self.end - self.start) % DAY == 0:
            raise InvalidValueError("end", "another time than the start")
        return self

    def changed(self, changes: TimerChanges) -> Self:
        """Return the timer with some fields changed, or raise."""
        if changes.keys() <= {"enabled"}:
            return replace(self, **changes)
        if not self.editable:
            raise UnsupportedError(self.name, code=ErrorCode.TIMER_NOT_EDITABLE)
        timer = replace(self, **changes)
        if "end_action" in changes and timer.end_action is None:
            timer = replace(timer, end=None)
        elif timer.end is None and "end_action" not in changes:
            timer = replace(timer, end_action=None)
        elif timer.end is not None and timer.end_action is None:
            timer = replace(timer, end_action=not timer.start_action)
        return timer.checked()

    def occurrences(
        self, since: datetime, until: datetime, zone: tzinfo
    ) -> Iterator[Occurrence]:
        """Yield the runs that overlap a period, in order. Nearby runs may be included.

        When the clocks go back, a repeated time means its first occurrence. When they
        go forward, a skipped time is moved later by the length of the gap.
        """
        if self.start is None:
            return
        first = since.astimezone(zone).date().toordinal() - 2
        last = until.astimezone(zone).date().toordinal()
        for day in map(date.fromordinal, range(first, last + 1)):
            if day.weekday() not in self.days:
                continue
            start = _moment(day, self.start, zone)
            end = None
            if self.end is not None:
                seconds = self.end if self.end > self.start else self.end + DAY
                end = max(start, _moment(day, seconds, zone))
            yield Occurrence(start, end)


class Schedule(NamedTuple):
    """All the timers of a device, and a number that grows with each edit."""

    timers: tuple[Timer, ...]
    version: int

    def require(self, timer_id: int) -> Timer:
        """Return one timer, or raise NotFoundError."""
        for timer in self.timers:
            if timer.id == timer_id:
                return timer
        raise NotFoundError(str(timer_id), code=ErrorCode.NO_SUCH_TIMER)


def _moment(day: date, seconds: int, zone: tzinfo) -> datetime:
    local_time = datetime.combine(day, time(), zone) + timedelta(seconds=seconds)
    return local_time.astimezone(UTC)
