"""The timer routes: passed through to a WeMo, and run from here for all else."""

from collections.abc import Callable, Iterator, Mapping
from http import HTTPStatus
from typing import Any

from aiohttp import web

from ....model import (
    InvalidValueError,
    Key,
    Kind,
    OfflineError,
    Schedule,
    Timer,
    TimerChanges,
    TimerKeeper,
)
from ....model.timer import DAY, MAX_TIMER_NAME
from ... import schema
from ...scheduler import Scheduler
from ...serving import Call, Host, Route, json_response
from ...timers import StoredTimers
from ...weekdays import DAILY, from_sunday_first
from .. import wire
from ..wire import NO_ACTION, Dialect
from .hooks import Hooks
from .plugs import Plugs

_FIELDS = {
    "name": schema.text(MAX_TIMER_NAME),
    "startTime": schema.whole(0, DAY),
    "startAction": schema.one_of(0, 1),
    "dayId": schema.whole(DAILY, 127),
    "days": schema.items(schema.whole(0, 6), minimum=1, maximum=7),
    "endTime": schema.whole(0, DAY),
    "endAction": schema.one_of(NO_ACTION, 0, 1),
    "enabled": schema.boolean,
}
_REQUIRED = ("name", "startTime", "startAction")
_CREATE = schema.fields(
    {name: _FIELDS[name] for name in _REQUIRED},
    {name: rule for name, rule in _FIELDS.items() if name not in _REQUIRED},
)
_UPDATE = schema.fields(optional=_FIELDS)
_TOGGLE = schema.fields({"enabled": schema.boolean})


class Timers:
    """The keeper of every exposed entity's timers."""

    def __init__(self, host: Host, hooks: Hooks) -> None:
        """Open the stored timers; `scheduler.run` runs them."""
        self._home = host.home
        self._hooks = hooks
        self._stored = StoredTimers(host.storage)
        self.scheduler = Scheduler(
            host.storage, hooks.zone, self._exposed, self._switch
        )

    async def list_timers(self, device_id: str) -> Schedule:
        """Return an entity's timers."""
        keeper, kept_as = self._keeper(device_id)
        return await keeper.list_timers(kept_as)

    async def create_timer(self, device_id: str, timer: Timer) -> Timer:
        """Add a timer."""
        keeper, kept_as = self._keeper(device_id)
        timer = await keeper.create_timer(kept_as, timer)
        await self.scheduler.note_edit()
        return timer

    async def update_timer(
        self, device_id: str, timer_id: int, changes: TimerChanges
    ) -> Timer:
        """Change some fields of a timer."""
        keeper, kept_as = self._keeper(device_id)
        timer = await keeper.update_timer(kept_as, timer_id, changes)
        await self.scheduler.note_edit()
        return timer

    async def delete_timer(self, device_id: str, timer_id: int) -> None:
        """Delete a timer."""
        keeper, kept_as = self._keeper(device_id)
        await keeper.delete_timer(kept_as, timer_id)

    def _keeper(self, device_id: str) -> tuple[TimerKeeper, str]:
        return self._hooks.keeper(device_id) or (self._stored, device_id)

    def _exposed(self) -> Iterator[tuple[str, Timer]]:
        """Withdrawing an entity also stops the timers that callers gave it."""
        return (it for it in self._stored if it[0] in self._home.devices)

    async def _switch(self, device_id: str, on: bool, name: str) -> None:
        await self._home.set(device_id, {Key(Kind.ON_OFF): on}, f"Timer {name}")


class TimerRoutes:
    """Answers for the timers that can be edited."""

    def __init__(
        self, timers: Timers, plugs: Plugs, dialect: Callable[[], Dialect]
    ) -> None:
        """Answer from a keeper, in the dialect of the moment."""
        self._timers = timers
        self._plugs = plugs
        self._dialect = dialect

    def routes(self) -> list[Route]:
        """Return the routes."""
        path = "/api/devices/{id}/timers"
        return [
            Route("GET", path, self._list),
            Route("POST", path, self._create),
            Route("PATCH", path + "/{ruleId}", self._update),
            Route("PATCH", path + "/{ruleId}/toggle", self._toggle),
            Route("DELETE", path + "/{ruleId}", self._delete),
        ]

    async def _list(self, call: Call) -> web.Response:
        timers, version = await self._editable(call)
        return json_response(
            {"timers": list(map(self._row, timers)), "dbVersion": version}
        )

    async def _create(self, call: Call) -> web.Response:
        self._plugs.require(call.params["id"])
        changes = self._changes(schema.check(_CREATE, await call.json()))
        if "days" not in changes:
            raise InvalidValueError("dayId", "given")
        if "end_action" not in changes:
            changes.pop("end", None)  # An end exists only with an action.
        timer = Timer(name="", start=0).changed(changes)
        timer = await self._timers.create_timer(self._device_id(call), timer)
        return json_response({"timer": self._row(timer)}, HTTPStatus.CREATED)

    async def _update(self, call: Call) -> web.Response:
        return await self._change(call, _UPDATE)

    async def _toggle(self, call: Call) -> web.Response:
        return await self._change(call, _TOGGLE)

    async def _delete(self, call: Call) -> web.Response:
        timer_id = self._timer_id(call)
        (await self._editable(call)).require(timer_id)
        await self._timers.delete_timer(self._device_id(call), timer_id)
        return json_response({"deleted": True, "ruleId": timer_id})

    async def _change(
        self, call: Call, body: schema.Validator[dict[str, Any]]
    ) -> web.Response:
        timer_id = self._timer_id(call)
        changes = self._changes(schema.check(body, await call.json()))
        old = (await self._editable(call)).require(timer_id)
        if old.end is None and "end_action" not in changes:
            changes.pop("end", None)
        timer = await self._timers.update_timer(
            self._device_id(call), timer_id, changes
        )
        return json_response({"timer": self._row(timer)})

    def _device_id(self, call: Call) -> str:
        device = self._plugs.require(call.params["id"])
        if not device.online:
            raise OfflineError(device.name)
        return device.id

    def _timer_id(self, call: Call) -> int:
        self._plugs.require(call.params["id"])
        text = call.params["ruleId"]
        if not (text.isascii() and text.isdigit() and len(text) < 16):
            raise InvalidValueError("ruleId", "a whole number")
        return int(text)

    async def _editable(self, call: Call) -> Schedule:
        timers, version = await self._timers.list_timers(self._device_id(call))
        return Schedule(tuple(it for it in timers if it.editable), version)

    def _row(self, timer: Timer) -> dict[str, Any]:
        ids = {"ruleId": timer.id, "ruleID": timer.id, "type": "Timer"}
        return ids | wire.write_timer(timer, self._dialect())

    def _changes(self, body: Mapping[str, Any]) -> dict[str, Any]:
        names = {
            "name": "name",
            "startTime": "start",
            "endTime": "end",
            "enabled": "enabled",
        }
        changes = {
            ours: body[theirs] for theirs, ours in names.items() if theirs in body
        }
        if "startAction" in body:
            changes["start_action"] = bool(body["startAction"])
        if "endAction" in body:
            action = body["endAction"]
            changes["end_action"] = None if action == NO_ACTION else bool(action)
        dialect = self._dialect()
        if "dayId" in body:
            # The document's Sunday would never fire on the real bridge.
            day_id = body["dayId"] or int(dialect is Dialect.BRIDGE)
            if not (days := wire.read_days(day_id, dialect)):
                raise InvalidValueError("dayId", "a whole number from -1 to 6")
            changes["days"] = days
        if "days" in body:
            listed = frozenset(map(from_sunday_first, body["days"]))
            # A caller that sends a whole timer back may have changed only its dayId.
            if "dayId" not in body or changes["days"] <= listed:
                changes["days"] = listed
        return changes
