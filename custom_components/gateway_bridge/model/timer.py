"""Timers: switch on or off at a time of day, on some days of the week."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from random import Random
from typing import Any, NamedTuple, Self

from .error_codes import ErrorCode
from .errors import InvalidValueError, NotFoundError, UnsupportedError
from .text import Phrase

DAY = 86400
EVERY_DAY = frozenset(range(7))
MAX_TIMER_NAME = 100
MAX_OFFSET = 720
MAX_RANDOM_MINUTES = 240
MAX_SKIPPED_DATES = 400

_NOON = DAY // 2
_NIGHT_ENDS = 3 * 3600
"""An end before this time belongs to the evening before, if the start follows the sun."""

type TimerChanges = Mapping[str, Any]
"""New values for some of a timer's fields."""


class SunEvent(StrEnum):
    """A time of day that follows the sun."""

    SUNRISE = "sunrise"
    SUNSET = "sunset"


class SunTime(NamedTuple):
    """When the sun rises or sets on a day."""

    moment: datetime
    """If the sun does not cross the horizon, this is when it comes closest."""
    occurs: bool = True


type Sun = Callable[[SunEvent, date], SunTime]
"""Returns the time of a sun event on a local date."""


class RunsOn(StrEnum):
    """What switches a device when its timer is due."""

    PLUG = "plug"
    HOME_ASSISTANT = "home_assistant"
    BOTH = "both"


class Occurrence(NamedTuple):
    """One run of a timer, in UTC."""

    start: datetime
    end: datetime | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Timer:
    """A timer. Times are seconds after local midnight, and True is on.

    A start or an end is either a time or a sun event with an offset in minutes. A rule
    that is not editable may lack a start; it can only be enabled, disabled and deleted.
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
    start_sun: SunEvent | None = None
    start_offset: int = 0
    end_sun: SunEvent | None = None
    end_offset: int = 0
    brightness: int | None = None
    """The level in percent that the timer switches a dimmer on to."""
    random_minutes: int = 0
    """How much earlier or later than its time each action may be."""
    first_date: date | None = None
    last_date: date | None = None
    """The last day on which it starts."""
    skipped_dates: frozenset[date] = frozenset()
    countdown: int | None = None
    """The seconds after which a plug's countdown rule switches it off."""
    owner: str | None = None
    """The id of the caller of a served API who made or last edited the timer."""
    runs_on: RunsOn = field(default=RunsOn.PLUG, compare=False)
    seed: str = field(default="", compare=False, repr=False)
    """Makes the random times differ from those of other devices' timers."""

    @property
    def has_start(self) -> bool:
        """Return whether the timer starts at a time or a sun event."""
        return self.start is not None or self.start_sun is not None

    @property
    def has_end(self) -> bool:
        """Return whether the timer ends at a time or a sun event."""
        return self.end is not None or self.end_sun is not None

    @property
    def is_plain(self) -> bool:
        """Return whether it has only fixed times and weekdays, as plugs and bridges do."""
        return not (
            self.start_sun
            or self.end_sun
            or self.brightness
            or self.random_minutes
            or self.first_date
            or self.last_date
            or self.skipped_dates
        )

    @property
    def is_runnable(self) -> bool:
        """Return whether it is known when and how the timer switches."""
        return self.has_start and self.kind in {"timer", "sun"}

    def checked(self) -> Self:
        """Return the timer if it is valid, or raise InvalidValueError."""
        if (
            not self.name.strip()
            or len(self.name) > MAX_TIMER_NAME
            or "\0" in self.name
        ):
            raise InvalidValueError(
                "name", Phrase("1 to {maximum} characters", maximum=MAX_TIMER_NAME)
            )
        if not self.days:
            raise InvalidValueError("days", Phrase("at least one day"))
        self._check_times()
        self._check_dates()
        if self.brightness is not None:
            if not 1 <= self.brightness <= 100:
                raise InvalidValueError("brightness", Phrase("from 1 to 100"))
            if not (self.start_action or self.end_action):
                raise InvalidValueError("brightness", Phrase("used with an on action"))
        return self

    def changed(self, changes: TimerChanges) -> Self:
        """Return the timer with some fields changed, or raise.

        A new time replaces a sun event and its offset, and a new sun event a time.
        """
        if changes.keys() <= {"enabled", "owner"}:
            return replace(self, **changes)
        if not self.editable:
            raise UnsupportedError(self.name, code=ErrorCode.TIMER_NOT_EDITABLE)
        changes = dict(changes)
        for edge in ("start", "end"):
            if changes.get(f"{edge}_sun"):
                changes[edge] = None
            elif edge in changes:
                changes[f"{edge}_sun"] = None
                changes.setdefault(f"{edge}_offset", 0)
        timer = replace(self, **changes)
        if "end_action" in changes and timer.end_action is None:
            timer = replace(timer, end=None, end_sun=None, end_offset=0)
        elif not timer.has_end and "end_action" not in changes:
            timer = replace(timer, end_action=None)
        elif timer.has_end and timer.end_action is None:
            timer = replace(timer, end_action=not timer.start_action)
        return timer.checked()

    def occurrences(
        self, since: datetime, until: datetime, zone: tzinfo, sun: Sun | None = None
    ) -> Iterator[Occurrence]:
        """Yield the runs that overlap a period, in order. Nearby runs may be included."""
        return (run for _, run in self.dated_occurrences(since, until, zone, sun))

    def dated_occurrences(
        self, since: datetime, until: datetime, zone: tzinfo, sun: Sun | None = None
    ) -> Iterator[tuple[date, Occurrence]]:
        """Yield the same runs as `occurrences`, each with the day that it belongs to."""
        first = since.astimezone(zone).date().toordinal() - 2
        last = until.astimezone(zone).date().toordinal()
        if self.start_sun or self.random_minutes:
            last += 1  # The next day's run can start before midnight.
        for day in map(date.fromordinal, range(first, last + 1)):
            if run := self.occurrence_on(day, zone, sun):
                yield day, run

    def occurrence_on(
        self, day: date, zone: tzinfo, sun: Sun | None = None
    ) -> Occurrence | None:
        """Return the run that belongs to a local date, if there is one.

        When the clocks go back, a repeated time means its first occurrence. When they
        go forward, a skipped time is moved later by the length of the gap.

        There is no run if the sun event of the start does not occur, or if the sun
        puts the start after the end. If the sun event of the end does not occur, the
        run ends when the sun is closest to the horizon.
        """
        follows_sun = self.start_sun or self.end_sun
        if not (self.is_runnable and self._is_due(day)) or (follows_sun and not sun):
            return None
        if sun and self.start_sun:
            start, occurs = sun(self.start_sun, day)
            if not occurs:
                return None
            start += timedelta(minutes=self.start_offset)
        else:
            start = _moment(day, self.start or 0, zone)
        if not self.has_end:
            return self._varied(day, start, None)
        end_day = day + timedelta(days=self._ends_next_day())
        if sun and self.end_sun:
            end = sun(self.end_sun, end_day).moment + timedelta(minutes=self.end_offset)
        else:
            end = _moment(end_day, self.end or 0, zone)
        if follows_sun and end <= start:
            return None
        return self._varied(day, start, max(start, end))

    def _is_due(self, day: date) -> bool:
        return (
            day.weekday() in self.days
            and (self.first_date or day) <= day <= (self.last_date or day)
            and day not in self.skipped_dates
        )

    def _ends_next_day(self) -> bool:
        """Return whether a run ends on the next day. The season does not change this.

        Otherwise "sunset to 21:00" would last nearly a whole day in summer.
        """
        if self.start is not None and self.end is not None:
            return self.end <= self.start
        if self.start_sun is self.end_sun:
            return self.end_offset <= self.start_offset
        starts_late = self.start_sun is SunEvent.SUNSET or (self.start or 0) >= _NOON
        if self.end is None:
            return starts_late and self.end_sun is SunEvent.SUNRISE
        return self.end < (_NOON if starts_late else _NIGHT_ENDS)

    def _varied(self, day: date, start: datetime, end: datetime | None) -> Occurrence:
        """Move a run's times by amounts that depend only on the timer and the day."""
        if not (spread := self.random_minutes * 60):
            return Occurrence(start, end)
        if end:
            # Keep the end after the start, and before the next day's start.
            length = int((end - start).total_seconds())
            spread = max(0, min(spread, length // 2 - 30, (DAY - length) // 2 - 30))
        random = Random(f"{self.seed} {self.id} {day}")
        start_shift, end_shift = (
            timedelta(seconds=round(random.uniform(-spread, spread))) for _ in range(2)
        )
        return Occurrence(start + start_shift, end and end + end_shift)

    def _check_times(self) -> None:
        for name, event, offset in (
            ("start_offset", self.start_sun, self.start_offset),
            ("end_offset", self.end_sun, self.end_offset),
        ):
            if offset and not event:
                raise InvalidValueError(name, Phrase("used with sunrise or sunset"))
            if abs(offset) > MAX_OFFSET:
                raise InvalidValueError(
                    name, Phrase("from -{maximum} to {maximum}", maximum=MAX_OFFSET)
                )
        if not 0 <= self.random_minutes <= MAX_RANDOM_MINUTES:
            raise InvalidValueError(
                "random_minutes",
                Phrase("from 0 to {maximum}", maximum=MAX_RANDOM_MINUTES),
            )
        if not self.has_end:
            if self.end_action is not None:
                raise InvalidValueError("end", Phrase("given with an end action"))
        elif self.has_start and (
            (self.start_sun, self.start_offset, (self.start or 0) % DAY)
            == (self.end_sun, self.end_offset, (self.end or 0) % DAY)
        ):
            raise InvalidValueError("end", Phrase("another time than the start"))

    def _check_dates(self) -> None:
        if len(self.skipped_dates) > MAX_SKIPPED_DATES:
            raise InvalidValueError(
                "skipped_dates", Phrase("{maximum} at most", maximum=MAX_SKIPPED_DATES)
            )
        if not (self.first_date and self.last_date):
            return
        if (span := (self.last_date - self.first_date).days) < 0:
            raise InvalidValueError("last_date", Phrase("on or after the first date"))
        first = self.first_date.weekday()
        if not any((day - first) % 7 <= span for day in self.days):
            raise InvalidValueError(
                "days", Phrase("a day between the first and last date")
            )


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
