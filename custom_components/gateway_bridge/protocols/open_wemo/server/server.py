"""The routes of the Open Wemo API."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from http import HTTPStatus
from time import monotonic
from typing import Any, override

from aiohttp import web

from ....model import (
    Device,
    GatewayError,
    Key,
    Kind,
    OfflineError,
    Phrase,
    StorageError,
    Timer,
)
from ...common import schema
from ...common.tasks import Spawn, spawn_logged
from ...common.timestamps import write_time
from ...serving import (
    Access,
    ApiRequest,
    CallerRows,
    RequestError,
    Route,
    Server,
    ServerContext,
    digest,
    json_response,
)
from ...timers.hooks import NO_HOOKS, TimerHooks
from ...wemo_common.insight import DEFAULT_THRESHOLD, MAX_THRESHOLD, InsightState
from .. import wire
from ..wire import Dialect
from .access import ALLOWED_NETWORKS, NETWORK_CALLER, SUBENTRY, OpenWemoAccess
from .errors import failure
from .hooks import OpenWemoServerHooks
from .management import Management
from .plugs import Plugs, plug_id_of
from .timers import ServedTimers, TimerRoutes

DIALECT = "dialect"
API_VERSION = "0.3.0"
SAVE_INTERVAL = 900.0

THRESHOLD = schema.fields({"watts": schema.number(0, MAX_THRESHOLD)})


class OpenWemoServer(Server):
    """Answers as a bridge whose plugs are the exposed on/off entities."""

    openapi_module = f"{__package__}.openapi"

    def __init__(
        self,
        host: ServerContext,
        hooks: OpenWemoServerHooks,
        *,
        spawn: Spawn = spawn_logged,
        timer_hooks: TimerHooks = NO_HOOKS,
        network_caller: Callable[[], Mapping[str, Any]] = dict,
    ) -> None:
        """Open the stored timers and counters, and start following the entities.

        `network_caller` returns the name and rights of the callers that need no key.
        """
        super().__init__(host, spawn=spawn)
        self._access = OpenWemoAccess(host, hooks)
        self._network_caller = network_caller
        timer_hooks = replace(timer_hooks, may_act=self._owner_may_act)
        self.timers = ServedTimers(host, hooks, timer_hooks)
        self.plugs = Plugs(host, hooks)
        self._management = Management(
            host, hooks, self.plugs, self._access, spawn=spawn
        )
        self._started = monotonic()

    @override
    def routes(self) -> Sequence[Route]:
        device = "/api/devices/{id}"
        routes = [
            Route("GET", "/api/health", self._health, public=True),
            Route("GET", "/api", self._index, access=Access.READ),
            Route("GET", "/api/info", self._info, access=Access.READ),
            Route("GET", "/api/devices", self._list, access=Access.READ),
            Route("GET", device, self._device, access=Access.READ),
            Route("GET", f"{device}/state", self._state, access=Access.READ),
            *(
                Route(
                    "POST",
                    f"{device}/{action}",
                    partial(self._switch, action),
                    access=Access.CONTROL,
                )
                for action in ("on", "off", "toggle")
            ),
            Route("GET", f"{device}/insight", self._insight, access=Access.READ),
            Route("GET", f"{device}/threshold", self._threshold, access=Access.READ),
            Route(
                "PUT", f"{device}/threshold", self._set_threshold, access=Access.MANAGE
            ),
            Route(
                "POST",
                f"{device}/threshold/reset",
                self._reset_threshold,
                access=Access.MANAGE,
            ),
            *TimerRoutes(self.timers, self.plugs, self._dialect).routes(),
            *self._management.routes(),
        ]
        paths = dict.fromkeys(route.path for route in routes)
        return routes + [
            Route("OPTIONS", path, self._preflight, public=True) for path in paths
        ]

    @override
    async def authenticate(self, call: ApiRequest) -> None:
        try:
            self._access.authenticate(call)
        except RequestError:
            if revoked := self.callers.revoked(digest(call.credential("bearer") or "")):
                call.client_id, call.username = revoked
            raise

    @override
    def caller_rows(self) -> CallerRows:
        keys = self.host.subentries(SUBENTRY)
        if not self.host.options.get(ALLOWED_NETWORKS):
            return keys
        return {
            **keys,
            NETWORK_CALLER: {
                "name": Phrase("Allowed networks"),
                **self._network_caller(),
            },
        }

    @override
    def authorize(self, call: ApiRequest, route: Route) -> None:
        if route.right:
            self._access.require_manage()

    @override
    def device_in_path(self, call: ApiRequest) -> str | None:
        plug_id = call.params.get("id")
        return self.plugs.require(plug_id).id if plug_id else None

    @override
    def refuse(self, call: ApiRequest, error: GatewayError) -> web.StreamResponse:
        return failure(call, error, self._dialect())

    @override
    def issued_ids(self) -> Mapping[str, str]:
        return {plug.id: plug.id for plug in self.plugs}

    @override
    async def carry_over(self, moves: Mapping[str, str]) -> None:
        await self.timers.carry_over(moves)
        await self.plugs.carry_over(moves)

    @override
    async def forget_names(self, device_ids: Sequence[str]) -> None:
        await self.plugs.forget_names(device_ids)

    @override
    async def run(self) -> None:
        await self._finish_moves()
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self.timers.scheduler.run())
            while True:
                await asyncio.sleep(SAVE_INTERVAL)
                await self.plugs.save()
                await self._finish_moves()

    async def _finish_moves(self) -> None:
        """Move the timers that a power cut or a full disk left under an automatic id."""
        assigned = self.host.home.assigned
        with suppress(StorageError):
            await self.timers.carry_over(
                {
                    part.device_id: key
                    for key, row in assigned.items()
                    for part in row.parts
                    if part.device_id not in assigned
                }
            )

    @override
    async def close(self) -> None:
        if self._management.scan:
            self._management.scan.cancel()
        self.plugs.close()
        await self.timers.scheduler.flush()
        await self.plugs.save()

    def _dialect(self) -> Dialect:
        return Dialect(self.host.options.get(DIALECT, Dialect.DOCUMENTED))

    def _owner_may_act(self, device_id: str, on: bool, timer: Timer) -> bool:
        owner = self.callers.get(timer.owner or "")
        return owner is not None and owner.may_command(device_id)

    def _require_state(self, call: ApiRequest, device: Device) -> InsightState:
        if (state := self.plugs.state(device, call.entities)) is None:
            raise OfflineError(device.name)
        return state

    async def _preflight(self, call: ApiRequest) -> web.Response:
        return web.Response(status=HTTPStatus.NO_CONTENT)

    async def _health(self, call: ApiRequest) -> web.Response:
        uptime = round(monotonic() - self._started, 3)
        now = write_time(datetime.now(UTC))
        return json_response({"status": "ok", "timestamp": now, "uptime": uptime})

    async def _index(self, call: ApiRequest) -> web.Response:
        endpoints = [
            f"{route.method} {route.path.replace('{', ':').replace('}', '')}"
            for route in self.routes()
            if route.method != "OPTIONS"
        ]
        index = {"name": wire.API_NAME, "version": API_VERSION, "endpoints": endpoints}
        return json_response(index | {DIALECT: self._dialect()})

    async def _info(self, call: ApiRequest) -> web.Response:
        origin = call.origin
        return json_response(
            {"ip": origin.host, "port": origin.port, "url": f"{origin}{call.prefix}"}
        )

    async def _list(self, call: ApiRequest) -> web.Response:
        with_state = call.request.query.get("includeState", "").lower() in {"true", "1"}
        plugs = partial(self.plugs.list_of, call.entities, with_state=with_state)
        call.find_list = plugs
        return plugs().response(call.request)

    async def _device(self, call: ApiRequest) -> web.Response:
        device = self.plugs.require(call.params["id"], call.entities)
        return json_response(
            {"device": self.plugs.row(device, with_state=True, view=call.entities)}
        )

    async def _state(self, call: ApiRequest) -> web.Response:
        device = self.plugs.require(call.params["id"], call.entities)
        state = self._require_state(call, device)
        return json_response(
            _switched(device, state) | {"isStandby": state is InsightState.STANDBY}
        )

    async def _switch(self, action: str, call: ApiRequest) -> web.Response:
        device = self.plugs.require(call.params["id"], call.entities)
        on = not device.flag(Kind.ON_OFF) if action == "toggle" else action == "on"
        await call.command(device.id, {Key(Kind.ON_OFF): on})
        state = self.plugs.state(
            call.entities.devices.get(device.id, device), call.entities
        )
        reply = _switched(device, InsightState(on) if state is None else state)
        return json_response(reply | {"action": action})

    async def _insight(self, call: ApiRequest) -> web.Response:
        device = self.plugs.require(call.params["id"], call.entities)
        changed, reading = self.plugs.measure(device, call.entities)
        measurements = wire.write_insight(
            self._require_state(call, device), changed, reading, self._dialect()
        )
        return json_response({"id": plug_id_of(device)} | measurements)

    async def _threshold(self, call: ApiRequest) -> web.Response:
        return await self._answer_threshold(call, None)

    async def _set_threshold(self, call: ApiRequest) -> web.Response:
        self.plugs.measure(
            self.plugs.require(call.params["id"], call.entities), call.entities
        )
        watts = schema.check(THRESHOLD, await call.json())["watts"]
        return await self._answer_threshold(call, round(watts, 3))

    async def _reset_threshold(self, call: ApiRequest) -> web.Response:
        return await self._answer_threshold(call, float(DEFAULT_THRESHOLD))

    async def _answer_threshold(
        self, call: ApiRequest, new: float | None
    ) -> web.Response:
        device = self.plugs.require(call.params["id"], call.entities)
        self.plugs.measure(device, call.entities)
        self._require_state(call, device)
        if new is not None:
            call.target(device.id)
            await self.plugs.annotate(device, threshold=new)
        watts = self.plugs.threshold(device)
        return json_response(
            {
                "id": plug_id_of(device),
                "thresholdWatts": watts,
                "thresholdMilliwatts": round(watts * 1000),
            }
        )


def _switched(device: Device, state: InsightState) -> dict[str, Any]:
    return {
        "id": plug_id_of(device),
        "state": int(state),
        "isOn": state is InsightState.ON,
    }
