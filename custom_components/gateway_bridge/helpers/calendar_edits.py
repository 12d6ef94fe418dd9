"""Applies a calendar's edits to one run of a timer, to its future runs, or to all."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from homeassistant.components.calendar.const import EVENT_RRULE
import homeassistant.util.dt as dt_util

from ..model import (
    ErrorCode,
    GatewayError,
    InvalidValueError,
    NotFoundError,
    Phrase,
    SupportsTimers,
    Timer,
)
from ..model.timer import Sun
from .calendar_events import Run, changes_for, local_times, new_timer, run_on
from .recurrence import write_rule

_ONE_DAY = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class CalendarEdits:
    """Edits the timers of one device.

    A `recurrence_id` picks one run of a timer, and `onwards` adds all later runs.
    """

    store: SupportsTimers
    device_id: str
    sun: Sun

    async def create(
        self, event: Mapping[str, Any], switch: Callable[[Timer], Awaitable[None]]
    ) -> None:
        """Add a timer. If its first run has already begun, call `switch` to start it."""
        timer = new_timer(event)
        start, end = local_times(event)
        async with self._adding(timer):
            if start <= dt_util.now() < end and start.weekday() in timer.days:
                await switch(timer)

    async def update(
        self,
        timer: Timer,
        event: Mapping[str, Any],
        recurrence_id: str | None,
        *,
        onwards: bool,
    ) -> None:
        """Make the chosen runs match an event, and leave the others as they are."""
        run = self._require_run(timer, recurrence_id)
        if run and not onwards:
            event = {**event, EVENT_RRULE: None}  # A single run cannot repeat.
        day = local_times(event)[0].date()
        if write_rule(timer) is None:
            day = timer.first_date or day
        changes = changes_for(timer, run or run_on(timer, day, self.sun), event)
        if changes["first_date"] == changes["last_date"]:
            changes["skipped_dates"] = frozenset()
        elif run is None and write_rule(timer) and timer.first_date is None:
            del changes["first_date"]  # The whole timer was edited, and had no start.
        edited = timer.changed(changes)
        others = _other_runs(timer, run, onwards=onwards)
        if others is None:
            await self.store.update_timer(self.device_id, timer.id, changes)
        elif onwards:
            # The future runs keep the timer's id, and so its switch.
            async with self._adding(timer.changed(others)):
                await self.store.update_timer(self.device_id, timer.id, changes)
        else:
            async with self._adding(edited):
                await self.store.update_timer(self.device_id, timer.id, others)

    async def delete(
        self, timer: Timer, recurrence_id: str | None, *, onwards: bool
    ) -> None:
        """Delete the chosen runs, and the timer if it has no others."""
        run = self._require_run(timer, recurrence_id)
        if others := _other_runs(timer, run, onwards=onwards):
            await self.store.update_timer(self.device_id, timer.id, others)
        else:
            await self.store.delete_timer(self.device_id, timer.id)

    @asynccontextmanager
    async def _adding(self, timer: Timer) -> AsyncIterator[None]:
        """Add a timer, and take it away again if the block fails."""
        added = await self.store.create_timer(self.device_id, replace(timer, id=0))
        try:
            yield
        except GatewayError:
            with suppress(GatewayError):
                await self.store.delete_timer(self.device_id, added.id)
            raise

    def _require_run(self, timer: Timer, recurrence_id: str | None) -> Run | None:
        if not recurrence_id:
            return None
        try:
            day = date.fromisoformat(recurrence_id.partition("T")[0])
        except ValueError:
            raise InvalidValueError(
                "recurrence_id", Phrase("that of an event")
            ) from None
        if run := run_on(timer, day, self.sun):
            return run
        raise NotFoundError(str(day), code=ErrorCode.CALENDAR_NO_SUCH_RUN)


def _other_runs(
    timer: Timer, run: Run | None, *, onwards: bool
) -> dict[str, Any] | None:
    """Return the changes that leave only the runs that were not chosen, if any remain."""
    if run is None:
        return None
    changes: dict[str, Any] = (
        {"last_date": run.day - _ONE_DAY}
        if onwards
        else {"skipped_dates": timer.skipped_dates | {run.day}}
    )
    rest = replace(timer, **changes)
    if rest.first_date and rest.last_date:
        ordinals = range(rest.first_date.toordinal(), rest.last_date.toordinal() + 1)
        if not any(
            day.weekday() in rest.days and day not in rest.skipped_dates
            for day in map(date.fromordinal, ordinals)
        ):
            return None
    return changes
