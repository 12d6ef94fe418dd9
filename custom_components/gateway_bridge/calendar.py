"""Shows a plug's timers as a calendar. An event switches it on, and off at its end."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, override

from homeassistant.components.calendar import (
    CalendarEntity,
    CalendarEntityDescription,
    CalendarEvent,
)
from homeassistant.components.calendar.const import (
    EVENT_END,
    EVENT_RRULE,
    EVENT_START,
    EVENT_SUMMARY,
    CalendarEntityFeature,
)
from homeassistant.core import HomeAssistant
import homeassistant.util.dt as dt_util

from .entity import GatewayEntity
from .helpers.timer_errors import naming_timer, timer_name
from .model import (
    EVERY_DAY,
    ErrorCode,
    Kind,
    NotFoundError,
    SupportsTimers,
    Timer,
    UnsupportedError,
)
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0

_WEEKDAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_SHORTEST_EVENT = timedelta(minutes=1)
"""The length of the event for a timer that has no end."""
_MAX_SPAN = timedelta(days=800)


class GatewayCalendar(GatewayEntity, CalendarEntity):
    """Shows the enabled timers, each as a repeating event."""

    _attr_supported_features = (
        CalendarEntityFeature.CREATE_EVENT
        | CalendarEntityFeature.UPDATE_EVENT
        | CalendarEntityFeature.DELETE_EVENT
    )

    descriptions = {
        Kind.SCHEDULE: CalendarEntityDescription(
            key=Kind.SCHEDULE, translation_key=Kind.SCHEDULE
        )
    }

    @property
    @override
    def event(self) -> CalendarEvent | None:
        now = dt_util.utcnow()
        runs = self._runs(now, now + timedelta(days=8))
        first = min(runs, key=lambda run: run[1], default=None)
        return _event(*first) if first else None

    @override
    async def async_get_events(
        self, hass: HomeAssistant, start_date: datetime, end_date: datetime
    ) -> list[CalendarEvent]:
        runs = self._runs(start_date, min(end_date, start_date + _MAX_SPAN))
        return [_event(*run) for run in sorted(runs, key=lambda run: run[1])]

    @override
    async def async_create_event(self, **kwargs: Any) -> None:
        with naming_timer(kwargs[EVENT_SUMMARY]), self._calling():
            timer = Timer(**_fields(kwargs), start_action=True, end_action=False)
            await self._timer_client.create_timer(self.device.id, timer)

    @override
    async def async_update_event(
        self,
        uid: str,
        event: dict[str, Any],
        recurrence_id: str | None = None,
        recurrence_range: str | None = None,
    ) -> None:
        with naming_timer(timer_name(self.device, uid)), self._calling():
            timer = self._require_timer(uid, recurrence_id, recurrence_range)
            changes = _fields(event)
            if (
                timer.end is None
                and event[EVENT_END] - event[EVENT_START] == _SHORTEST_EVENT
            ):
                del changes["end"]
            await self._timer_client.update_timer(self.device.id, timer.id, changes)

    @override
    async def async_delete_event(
        self,
        uid: str,
        recurrence_id: str | None = None,
        recurrence_range: str | None = None,
    ) -> None:
        with naming_timer(timer_name(self.device, uid)), self._calling():
            timer = self._require_timer(uid, recurrence_id, recurrence_range)
            await self._timer_client.delete_timer(self.device.id, timer.id)

    @property
    def _timer_client(self) -> SupportsTimers:
        client = self.coordinator.client
        if not isinstance(client, SupportsTimers):
            raise UnsupportedError(self.device.name, code=ErrorCode.NO_TIMERS)
        return client

    def _runs(
        self, since: datetime, until: datetime
    ) -> Iterator[tuple[Timer, datetime, datetime]]:
        zone = dt_util.get_default_time_zone()
        for timer in self.device.timers or ():
            for start, end in (
                timer.occurrences(since, until, zone) if timer.enabled else ()
            ):
                if not end or end == start:
                    # Add in local time, or a clock change could show the end before the
                    # start.
                    end = dt_util.as_utc(dt_util.as_local(start) + _SHORTEST_EVENT)
                if start < until and end > since:
                    yield timer, start, end

    def _require_timer(
        self, uid: str, recurrence_id: str | None, scope: str | None
    ) -> Timer:
        """Return an event's timer. "All future events" means the whole timer."""
        for timer in self.device.timers or ():
            if str(timer.id) == uid:
                if recurrence_id and not scope:
                    raise UnsupportedError(
                        timer.name, code=ErrorCode.CALENDAR_SINGLE_OCCURRENCE
                    )
                return timer
        raise NotFoundError(uid, code=ErrorCode.NO_SUCH_TIMER)


def _event(timer: Timer, start: datetime, end: datetime) -> CalendarEvent:
    days = ",".join(_WEEKDAYS[day] for day in sorted(timer.days))
    start = dt_util.as_local(start)
    actions = [
        action
        for action in (timer.start_action, timer.end_action)
        if action is not None
    ]
    return CalendarEvent(
        start=start,
        end=dt_util.as_local(end),
        summary=timer.name,
        description=" → ".join("on" if on else "off" for on in actions),
        uid=str(timer.id),
        rrule="FREQ=DAILY" if timer.days == EVERY_DAY else f"FREQ=WEEKLY;BYDAY={days}",
        recurrence_id=f"{start:%Y%m%dT%H%M%S}",
    )


def _fields(event: dict[str, Any]) -> dict[str, Any]:
    """Return a timer's fields for an event, or raise if a plug cannot hold it."""
    name = event[EVENT_SUMMARY]
    start = event[EVENT_START]
    end = event[EVENT_END]
    if not isinstance(start, datetime):
        raise UnsupportedError(name, code=ErrorCode.CALENDAR_TOO_LONG)
    start = dt_util.as_local(start)
    end = dt_util.as_local(end)
    if end - start >= timedelta(days=1):
        raise UnsupportedError(name, code=ErrorCode.CALENDAR_TOO_LONG)
    return {
        "name": name,
        "start": start.hour * 3600 + start.minute * 60,
        "end": end.hour * 3600 + end.minute * 60,
        "days": _days(event.get(EVENT_RRULE), start, name),
    }


def _days(rrule: str | None, start: datetime, name: str) -> frozenset[int]:
    if not rrule:
        raise UnsupportedError(name, code=ErrorCode.CALENDAR_ONE_OFF)
    parts = dict(part.partition("=")[::2] for part in rrule.upper().split(";"))
    parts.pop("WKST", None)
    frequency = parts.pop("FREQ", None)
    interval = parts.pop("INTERVAL", "1")
    days = [day for day in parts.pop("BYDAY", "").split(",") if day]
    if (
        parts
        or interval != "1"
        or frequency not in {"DAILY", "WEEKLY"}
        or set(days) - set(_WEEKDAYS)
    ):
        raise UnsupportedError(name, code=ErrorCode.CALENDAR_REPEAT)
    if days:
        return frozenset(map(_WEEKDAYS.index, days))
    return EVERY_DAY if frequency == "DAILY" else frozenset({start.weekday()})


async_setup_entry = platform_setup(GatewayCalendar)
