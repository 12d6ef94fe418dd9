"""Timers that are stored in Home Assistant."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, TypedDict

import voluptuous as vol

from ...model import (
    ErrorCode,
    RejectedError,
    Schedule,
    Section,
    Storage,
    Timer,
    TimerChanges,
)
from ...model.timer import RunsOn, SunEvent

MAX_TIMERS = 100
"""The most timers that one device can have."""


class _Row(TypedDict):
    version: int
    last_id: int
    timers: list[dict[str, Any]]


_TIMER = {
    "id": int,
    "name": str,
    "start": vol.Any(None, int),
    "start_action": vol.Any(None, bool),
    "end": vol.Any(None, int),
    "end_action": vol.Any(None, bool),
    "days": vol.All([vol.In(range(7))], vol.Coerce(frozenset)),
    "enabled": bool,
}
_DATE = vol.All(str, date.fromisoformat)
_OPTIONAL = {
    "editable": bool,
    "kind": str,
    "start_sun": vol.Coerce(SunEvent),
    "start_offset": int,
    "end_sun": vol.Coerce(SunEvent),
    "end_offset": int,
    "brightness": int,
    "random_minutes": int,
    "first_date": _DATE,
    "last_date": _DATE,
    "skipped_dates": vol.All([_DATE], vol.Coerce(frozenset)),
    "countdown": int,
    "owner": str,
}
"""The fields that are stored only if they differ from their defaults."""
_DEFAULTS = Timer(name="", start=None)
_FIELDS = vol.Schema(
    {vol.Required(name): rule for name, rule in _TIMER.items()}
    | {vol.Optional(name): rule for name, rule in _OPTIONAL.items()}
)
_ROW = vol.Schema({"version": int, "last_id": int, "timers": [_FIELDS]}, required=True)
_EMPTY_ROW = _Row(version=0, last_id=0, timers=[])


def check_room(schedule: Schedule) -> None:
    """Raise if a device cannot take another timer."""
    if len(schedule.timers) >= MAX_TIMERS:
        raise RejectedError(str(MAX_TIMERS), code=ErrorCode.TOO_MANY_TIMERS)


class StoredTimers:
    """Stores and edits timers. `Scheduler` runs them."""

    def __init__(self, storage: Storage) -> None:
        """Open the stored timers."""
        self._rows: Section[_Row] = storage.section("timers", _ROW)
        self._parsed: dict[str, tuple[_Row, Schedule]] = {}

    def __iter__(self) -> Iterator[tuple[str, Timer]]:
        """Yield a device id and a timer for every stored timer."""
        for device_id in self._rows.data:
            yield from ((device_id, timer) for timer in self.schedule(device_id).timers)

    def schedule(self, device_id: str) -> Schedule:
        """Return a device's timers."""
        row = self._rows.data.get(device_id, _EMPTY_ROW)
        parsed = self._parsed.get(device_id)
        if parsed is None or parsed[0] is not row:
            parsed = self._parsed[device_id] = row, _schedule(device_id, row)
        return parsed[1]

    def last_id(self, device_id: str) -> int:
        """Return the highest id that a device's timers have ever had."""
        return self._rows.data.get(device_id, _EMPTY_ROW)["last_id"]

    async def list_timers(self, device_id: str) -> Schedule:
        """Return a device's timers."""
        return self.schedule(device_id)

    async def create_timer(self, device_id: str, timer: Timer) -> Timer:
        """Add a timer under an id that the device has not had before."""
        async with self._rows.edit() as rows:
            check_room(self.schedule(device_id))
            timer = replace(timer.checked(), id=self.last_id(device_id) + 1)
            _put(rows, device_id, timer.id, timer)
        return replace(timer, runs_on=RunsOn.HOME_ASSISTANT, seed=device_id)

    async def update_timer(
        self, device_id: str, timer_id: int, changes: TimerChanges
    ) -> Timer:
        """Change some fields of a timer."""
        async with self._rows.edit() as rows:
            timer = self.schedule(device_id).require(timer_id).changed(changes)
            _put(rows, device_id, timer_id, timer)
        return timer

    async def delete_timer(self, device_id: str, timer_id: int) -> None:
        """Delete a timer."""
        async with self._rows.edit() as rows:
            self.schedule(device_id).require(timer_id)
            _put(rows, device_id, timer_id, None)

    async def copy(self, device_id: str, timer_id: int, timer: Timer | None) -> None:
        """Store a copy of a timer that is on a plug, or delete the copy if None."""
        async with self._rows.edit() as rows:
            _put(rows, device_id, timer_id, timer)

    async def move(self, moves: Mapping[str, str]) -> None:
        """Move timers to other device ids. A timer keeps its id unless that was in use."""
        async with self._rows.edit() as rows:
            moved = [
                (new, self.schedule(old).timers)
                for old, new in moves.items()
                if old in rows
            ]
            for old in moves:
                rows.pop(old, None)
            for device_id, timers in moved:
                for timer in timers:
                    last_id = rows.get(device_id, _EMPTY_ROW)["last_id"]
                    timer_id = max(timer.id, last_id + 1)
                    _put(rows, device_id, timer_id, replace(timer, id=timer_id))

    async def replace_all(self, device_id: str, timers: Iterable[Timer]) -> None:
        """Store these timers under their own ids, in place of all the others."""
        wanted = set(timers)
        if wanted == (old := set(self.schedule(device_id).timers)):
            return
        async with self._rows.edit() as rows:
            for timer in old - wanted:
                _put(rows, device_id, timer.id, None)
            for timer in wanted - old:
                _put(rows, device_id, timer.id, timer)


def _schedule(device_id: str, row: _Row) -> Schedule:
    timers = (
        Timer(**_FIELDS(fields), runs_on=RunsOn.HOME_ASSISTANT, seed=device_id)
        for fields in row["timers"]
    )
    return Schedule(tuple(timers), row["version"])


def _put(
    rows: dict[str, _Row], device_id: str, timer_id: int, timer: Timer | None
) -> None:
    row = rows.get(device_id, _EMPTY_ROW)
    timers = [stored for stored in row["timers"] if stored["id"] != timer_id]
    if timer:
        timers.append(
            {
                name: _as_json(getattr(timer, name))
                for name in (*_TIMER, *_OPTIONAL)
                if name in _TIMER or getattr(timer, name) != getattr(_DEFAULTS, name)
            }
        )
    rows[device_id] = _Row(
        version=row["version"] + 1,
        last_id=max(row["last_id"], timer_id),
        timers=sorted(timers, key=lambda stored: stored["id"]),
    )


def _as_json(value: object) -> object:
    if isinstance(value, frozenset):
        return [_as_json(item) for item in sorted(value)]
    return str(value) if isinstance(value, date | SunEvent) else value
