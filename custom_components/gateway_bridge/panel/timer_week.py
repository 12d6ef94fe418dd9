"""One week of all plugs' timers, as the Timers view shows it."""

from datetime import date, datetime, timedelta
from functools import cache
from hashlib import sha256
from itertools import pairwise
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.json import json_bytes
import homeassistant.util.dt as dt_util

from ..actions.timer_fields import described, exported
from ..helpers.timers import sun_times
from ..model import Timer
from ..model.timer import RunsOn, SunEvent
from ..systems.open_wemo.serving import async_owner_name
from .timer_plugs import TimerPlug, async_listed_plugs, async_served_plugs

type _Rows = dict[tuple[Timer, RunsOn, str], dict[str, Any]]


def revision(timer: Timer) -> str:
    """Return a digest that changes with any edit of a timer."""
    return sha256(json_bytes([timer.id, exported(timer)])).hexdigest()[:16]


class Week:
    """Builds an open view's snapshots, and works out each timer's runs only once."""

    _rows: _Rows
    _days: list[dict[str, Any]]

    def __init__(self, hass: HomeAssistant, first_day: date) -> None:
        """Prepare the seven days from a date in Home Assistant's time zone."""
        self._hass = hass
        self._dates = [first_day + timedelta(days=number) for number in range(8)]
        self._follow_home()

    @callback
    def async_snapshot(self) -> dict[str, Any]:
        """Return the days and the plugs. Moments are in milliseconds."""
        hass = self._hass
        if self._home != _home_of(hass):
            self._follow_home()
        before, self._rows = self._rows, {}
        plugs = [self._plug(plug, before) for plug in async_listed_plugs(hass)]
        return {
            "today": dt_util.now().date().isoformat(),
            "days": self._days,
            "plugs": plugs,
            "can_add": bool(plugs) or any(async_served_plugs(hass)),
        }

    def _follow_home(self) -> None:
        self._home = _home_of(self._hass)
        self._sun = cache(sun_times(self._hass))
        self._rows = {}
        self._midnights = [dt_util.start_of_local_day(day) for day in self._dates]
        self._days = [self._day(*span) for span in pairwise(self._midnights)]

    def _day(self, start: datetime, end: datetime) -> dict[str, Any]:
        times = {event: self._sun(event, start.date()) for event in SunEvent}
        return {
            "date": start.date().isoformat(),
            "start": _milliseconds(start),
            "end": _milliseconds(end),
            **{
                event.value: _milliseconds(time.moment) if time.occurs else None
                for event, time in times.items()
            },
            # In a polar day or night, these are a whole day apart or the same.
            "daylight": [_milliseconds(time.moment) for time in times.values()],
        }

    def _plug(self, plug: TimerPlug, before: _Rows) -> dict[str, Any]:
        rows = [self._row(timer, before) for timer in plug.timers or ()]
        return {
            "entity_id": plug.entity_id,
            "name": plug.name,
            "is_online": plug.is_online,
            "timers": None if plug.timers is None else rows,
        }

    def _row(self, timer: Timer, before: _Rows) -> dict[str, Any]:
        key = timer, timer.runs_on, timer.seed
        row = self._rows[key] = before.get(key) or {
            **described(timer),
            "is_runnable": timer.is_runnable,
            "revision": revision(timer),
            "runs": self._runs(timer),
        }
        if timer.owner is None:
            return row
        return row | {"owner_name": async_owner_name(self._hass, timer.owner)}

    def _runs(self, timer: Timer) -> list[list[int | None]]:
        since, until = self._midnights[0], self._midnights[-1]
        zone = dt_util.get_default_time_zone()
        return [
            [_milliseconds(start), _milliseconds(end) if end else None]
            for start, end in timer.occurrences(since, until, zone, self._sun)
            if start < until and (start >= since or (end and end > since))
        ]


def _home_of(hass: HomeAssistant) -> tuple[object, ...]:
    config = hass.config
    return config.time_zone, config.latitude, config.longitude, config.elevation


def _milliseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1000)
