"""The timer routes. A WeMo stores its own timers, and Home Assistant all others."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager
from http import HTTPStatus
from typing import Any

from aiohttp import web

from ....model import (
    InvalidValueError,
    Key,
    Kind,
    OfflineError,
    Phrase,
    Schedule,
    SupportsTimers,
    Timer,
    TimerChanges,
    Value,
)
from ....model.gateway import tell_each
from ....model.timer import DAY, MAX_TIMER_NAME
from ...common import schema
from ...common.jsonio import as_id
from ...serving import (
    Access,
    ApiRequest,
    Caller,
    Route,
    ServerContext,
    json_response,
    unchecked,
)
from ...serving.rights import UNLIMITED
from ...timers.hooks import NO_HOOKS, TimerHooks
from ...timers.runs import watching_runs
from ...timers.scheduler import Scheduler
from ...timers.stored import StoredTimers
from ...timers.weekdays import DAILY, from_sunday_first
from .. import wire
from ..wire import NO_ACTION, Dialect
from .hooks import OpenWemoServerHooks
from .plugs import Plugs

_FIELDS: dict[str, Any] = {
    "name": schema.text(MAX_TIMER_NAME),
    "startTime": schema.whole(0, DAY),
    "startAction": schema.one_of(0, 1),
    "days": schema.items(schema.whole(0, 6), minimum=1, maximum=7),
    "endTime": schema.whole(0, DAY),
    "endAction": schema.one_of(NO_ACTION, 0, 1),
    "enabled": schema.boolean,
}
REQUIRED = ("name", "startTime", "startAction")
_LAST_DAY_ID = {Dialect.DOCUMENTED: 6, Dialect.BRIDGE: 127}
TOGGLE = schema.fields({"enabled": schema.boolean})


def timer_fields(
    dialect: Dialect, required: Collection[str]
) -> schema.Validator[dict[str, Any]]:
    """Return the validator of a timer in a request."""
    rules = _FIELDS | {"dayId": schema.whole(DAILY, _LAST_DAY_ID[dialect])}
    needed = {name: rules.pop(name) for name in required}
    return schema.fields(needed, rules)


class ServedTimers:
    """Lists and edits the timers of any exposed entity."""

    def __init__(
        self,
        host: ServerContext,
        hooks: OpenWemoServerHooks,
        timer_hooks: TimerHooks = NO_HOOKS,
    ) -> None:
        """Open the stored timers; `scheduler.run` runs them."""
        self._entities = host.home
        self._hooks = hooks
        self._stored = StoredTimers(host.storage)
        self._timer_hooks = timer_hooks
        self.scheduler = Scheduler(
            host.storage, hooks.zone, self._exposed, act=self._act, hooks=timer_hooks
        )
        self.edit_listeners: list[Callable[[], None]] = []

    def stored(self, device_id: str) -> Schedule:
        """Return the timers that are stored here for an entity that is not a WeMo."""
        return self._stored.schedule(device_id)

    def owner_for(self, device_id: str, caller: Caller) -> str | None:
        """Return the owner to store with a caller's new timer.

        Home Assistant runs an owned timer, so that it stops with its owner's rights.
        A caller without any limit gets an unowned one on a WeMo, which the plug runs.
        """
        is_on_plug = caller.rights == UNLIMITED and self._hooks.keeper(device_id)
        return None if is_on_plug else caller.id

    async def list_timers(self, device_id: str) -> Schedule:
        """Return an entity's timers."""
        store, stored_id = self._timer_store(device_id)
        return await store.list_timers(stored_id)

    async def create_timer(self, device_id: str, timer: Timer) -> Timer:
        """Add a timer."""
        store, stored_id = self._timer_store(device_id)
        timer = await store.create_timer(stored_id, timer)
        await self._note_edit()
        return timer

    async def update_timer(
        self, device_id: str, timer_id: int, changes: TimerChanges
    ) -> Timer:
        """Change some fields of a timer."""
        store, stored_id = self._timer_store(device_id)
        with self._watching_runs(device_id):
            timer = await store.update_timer(stored_id, timer_id, changes)
        await self._note_edit()
        return timer

    async def delete_timer(self, device_id: str, timer_id: int) -> None:
        """Delete a timer."""
        store, stored_id = self._timer_store(device_id)
        with self._watching_runs(device_id):
            await store.delete_timer(stored_id, timer_id)
        await self._note_edit()

    async def carry_over(self, moves: Mapping[str, str]) -> None:
        """Move the stored timers of some entities to their new device ids."""
        if any(self.stored(old).timers for old in moves):
            await self._stored.move(moves)
            await self._note_edit()

    async def _note_edit(self) -> None:
        # The edit is already stored, so update the scheduler even if the caller has
        # since lost access.
        with unchecked():
            await self.scheduler.note_edit()
        tell_each(self.edit_listeners)

    def _watching_runs(self, device_id: str) -> AbstractContextManager[None]:
        return watching_runs(
            lambda: self._entities.devices.get(device_id),
            lambda: self.stored(device_id).timers,
            self._hooks.zone,
            self._timer_hooks,
        )

    def _timer_store(self, device_id: str) -> tuple[SupportsTimers, str]:
        return self._hooks.keeper(device_id) or (self._stored, device_id)

    def _exposed(self) -> Iterator[tuple[str, Timer]]:
        """Yield the timers of exposed entities only, so the others' timers stop."""
        return (
            (device_id, timer)
            for device_id, timer in self._stored
            if device_id in self._entities.devices
        )

    async def _act(self, device_id: str, on: bool, timer: Timer) -> None:
        values: dict[Key, Value] = {Key(Kind.ON_OFF): on}
        dims = self._entities.require(device_id).capability(Kind.BRIGHTNESS)
        if on and dims and timer.brightness:
            values[Key(Kind.BRIGHTNESS)] = timer.brightness
        await self._entities.set(
            device_id, values, Phrase("Timer {name}", name=timer.name)
        )


class TimerRoutes:
    """Handles the timer requests.

    Timers that cannot be edited, or that the API cannot express, are left out.
    """

    def __init__(
        self, timers: ServedTimers, plugs: Plugs, dialect: Callable[[], Dialect]
    ) -> None:
        """Initialize the routes. `dialect` returns the current dialect."""
        self._timers = timers
        self._plugs = plugs
        self._dialect = dialect

    def routes(self) -> list[Route]:
        """Return the routes."""
        path = "/api/devices/{id}/timers"
        return [
            Route("GET", path, self._list, access=Access.READ),
            Route("POST", path, self._create, access=Access.CONTROL),
            Route("PATCH", path + "/{ruleId}", self._update, access=Access.CONTROL),
            Route(
                "PATCH", path + "/{ruleId}/toggle", self._toggle, access=Access.CONTROL
            ),
            Route("DELETE", path + "/{ruleId}", self._delete, access=Access.CONTROL),
        ]

    async def _list(self, call: ApiRequest) -> web.Response:
        timers, version = await self._editable(call)
        return json_response(
            {"timers": list(map(self._row, timers)), "dbVersion": version}
        )

    async def _create(self, call: ApiRequest) -> web.Response:
        self._plugs.require(call.params["id"], call.entities)
        changes = self._changes(self._checked(await call.json(), REQUIRED), None)
        if "days" not in changes:
            raise InvalidValueError("dayId", "given")
        device_id = call.target(self._device_id(call)).id
        owner = self._timers.owner_for(device_id, call.who)
        timer = Timer(name="", start=0, owner=owner).changed(changes)
        timer = await self._timers.create_timer(device_id, timer)
        return json_response({"timer": self._row(timer)}, HTTPStatus.CREATED)

    async def _update(self, call: ApiRequest) -> web.Response:
        timer_id = self._timer_id(call)
        given = await call.json()
        body = self._checked(given)
        # The bridge's web app sends nulls to remove a timer's end.
        if any(given.get(name, 0) is None for name in ("endTime", "endAction")):
            body.setdefault("endAction", NO_ACTION)
        return await self._change(call, timer_id, body)

    async def _toggle(self, call: ApiRequest) -> web.Response:
        timer_id = self._timer_id(call)
        return await self._change(
            call, timer_id, schema.check(TOGGLE, await call.json())
        )

    async def _delete(self, call: ApiRequest) -> web.Response:
        timer_id = self._timer_id(call)
        await self._timer_to_change(call, timer_id)
        await self._timers.delete_timer(self._device_id(call), timer_id)
        return json_response({"deleted": True, "ruleId": timer_id})

    async def _change(
        self, call: ApiRequest, timer_id: int, body: Mapping[str, Any]
    ) -> web.Response:
        old = await self._timer_to_change(call, timer_id)
        timer = await self._timers.update_timer(
            self._device_id(call), timer_id, self._changes(body, old)
        )
        return json_response({"timer": self._row(timer)})

    async def _timer_to_change(self, call: ApiRequest, timer_id: int) -> Timer:
        timer = (await self._editable(call)).require(timer_id)
        call.target(self._device_id(call))
        if timer.owner != call.who.id:
            call.need(Access.MANAGE)
        return timer

    def _device_id(self, call: ApiRequest) -> str:
        device = self._plugs.require(call.params["id"], call.entities)
        if not device.online:
            raise OfflineError(device.name)
        return device.id

    def _timer_id(self, call: ApiRequest) -> int:
        self._plugs.require(call.params["id"], call.entities)
        if (timer_id := as_id(call.params["ruleId"])) is None:
            raise InvalidValueError("ruleId", "a whole number")
        return timer_id

    async def _editable(self, call: ApiRequest) -> Schedule:
        timers, version = await self._timers.list_timers(self._device_id(call))
        return Schedule(
            tuple(timer for timer in timers if timer.editable and timer.is_plain),
            version,
        )

    def _row(self, timer: Timer) -> dict[str, Any]:
        ids = {"ruleId": timer.id, "ruleID": timer.id, "type": "Timer"}
        return ids | wire.write_timer(timer, self._dialect())

    def _checked(self, body: Any, required: Collection[str] = ()) -> dict[str, Any]:
        return schema.check(timer_fields(self._dialect(), required), body)

    def _changes(self, body: Mapping[str, Any], old: Timer | None) -> dict[str, Any]:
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
        elif old is None or old.end is None:
            changes.pop("end", None)  # An end time needs an end action.
        if days := self._days(body, old):
            changes["days"] = days
        return changes

    def _days(self, body: Mapping[str, Any], old: Timer | None) -> frozenset[int]:
        dialect = self._dialect()
        listed = frozenset(map(from_sunday_first, body.get("days", ())))
        if "dayId" not in body:
            return listed
        # A caller may send a whole timer back with a new dayId and the old days list.
        # The dayId then wins.
        is_stale = (
            old is not None
            and listed == old.days
            and listed
            and body["dayId"] != wire.write_days(listed, dialect)["dayId"]
        )
        if listed and not is_stale:
            return listed
        # Treat 0, the documented Sunday, as Sunday in the bridge dialect too. As a bit
        # mask it would never fire.
        return wire.read_days(body["dayId"] or int(dialect is Dialect.BRIDGE), dialect)
