"""The routes that add, change, remove and search for plugs."""

import asyncio
from collections.abc import Sequence
from http import HTTPStatus
from time import monotonic
from typing import Any

from aiohttp import web

from ....model import InvalidValueError
from ...common import schema
from ...common.jsonio import as_number
from ...common.tasks import Spawn, spawn_logged
from ...serving import (
    Access,
    ApiRequest,
    RequestError,
    Route,
    ServerContext,
    json_response,
    unchecked,
)
from ...serving.targets import resolve_target
from ...wemo_common.plug import Plug
from .access import OpenWemoAccess
from .hooks import OpenWemoServerHooks
from .plugs import Plugs, plug_id_of

DEFAULT_SCAN = 5.0
MAX_SCAN = 30.0

_NAME = schema.text(128)
_HOST = schema.text(253)
_PORT = schema.whole(1, 65535)
NEW_PLUG = schema.fields(
    {"name": _NAME, "host": _HOST}, {"port": _PORT, "deviceType": _NAME, "id": _NAME}
)
PLUG_CHANGE = schema.fields(optional={"name": _NAME, "host": _HOST, "port": _PORT})


class Management:
    """Handles the requests that manage the list of plugs."""

    def __init__(
        self,
        host: ServerContext,
        hooks: OpenWemoServerHooks,
        plugs: Plugs,
        access: OpenWemoAccess,
        *,
        spawn: Spawn = spawn_logged,
    ) -> None:
        """Manage the plugs of a served entry."""
        self._context = host
        self._hooks = hooks
        self._plugs = plugs
        self._access = access
        self._spawn = spawn
        self.scan: asyncio.Task[Sequence[Plug]] | None = None

    def routes(self) -> list[Route]:
        """Return the routes."""
        return [
            Route(
                "POST", "/api/devices", self._add, access=Access.MANAGE, right="manage"
            ),
            Route("PATCH", "/api/devices/{id}", self._change, access=Access.MANAGE),
            Route("DELETE", "/api/devices/{id}", self._delete, access=Access.MANAGE),
            Route("GET", "/api/discover", self._discover, access=Access.MANAGE),
        ]

    async def _add(self, call: ApiRequest) -> web.Response:
        if call.who.rights.scope:
            # The new plug would lie outside the scope, and other callers would get it.
            raise RequestError(
                HTTPStatus.FORBIDDEN,
                "A caller with a selected scope cannot add plugs",
                reason="role_denied",
            )
        body = schema.check(NEW_PLUG, await call.json())
        address = await resolve_target(body["host"].strip(), call.address, "host")
        call.confirm()
        device_id = await self._hooks.connect(address, body.get("port"))
        device = call.target(device_id)
        with unchecked():
            await self._plugs.annotate(device, name=body["name"])
        reply = {"device": self._plugs.row(device, view=call.entities), "created": True}
        return json_response(reply, HTTPStatus.CREATED)

    async def _change(self, call: ApiRequest) -> web.Response:
        device = self._plugs.require(call.params["id"], call.entities)
        call.target(device.id)
        body = schema.check(PLUG_CHANGE, await call.json())
        current = self._plugs.row(device, view=call.entities)
        host, port = (body.get(name, current[name]) for name in ("host", "port"))
        if (host, port) != (current["host"], current["port"]):
            call.require(self._access.require_manage)
            if self._hooks.locate(device.id) is None:
                raise InvalidValueError(
                    "host", "left alone: this device has no address"
                )
            address = await resolve_target(host.strip(), call.address, "host")
            call.confirm()
            await self._hooks.move(device.id, address, port)
        await self._plugs.annotate(
            device, **({"name": body["name"]} if "name" in body else {})
        )
        return json_response({"device": self._plugs.row(device, view=call.entities)})

    async def _delete(self, call: ApiRequest) -> web.Response:
        device = self._plugs.require(call.params["id"], call.entities)
        call.target(device.id)
        await self._context.withdraw(device.id)
        return json_response({"deleted": True, "id": plug_id_of(device)})

    async def _discover(self, call: ApiRequest) -> web.Response:
        seconds = as_number(call.request.query.get("timeout", DEFAULT_SCAN))
        if seconds is None or seconds < 0:
            raise InvalidValueError("timeout", "a number of seconds")
        # The API document specifies seconds, but its examples send milliseconds.
        seconds = min(max(seconds / 1000 if seconds >= 1000 else seconds, 1), MAX_SCAN)
        started = monotonic()
        if self.scan is None or self.scan.done():
            self.scan = self._spawn(self._hooks.scan(seconds), "searching for plugs")
        found = await asyncio.shield(self.scan)
        ids = {
            plug.udn: plug_id_of(device)
            for device in self._plugs
            if device.id in call.entities.devices
            and (plug := self._hooks.locate(device.id))
        }
        if call.who.rights.scope:
            found = [plug for plug in found if plug.udn in ids]
        elapsed = round((monotonic() - started) * 1000)
        return json_response(
            {
                "devices": [
                    _discovered_row(plug, ids.get(plug.udn, plug.udn)) for plug in found
                ],
                "count": len(found),
                "discovered": len(found),
                "elapsed": elapsed,
                "duration": elapsed,
                "offline": len(ids.keys() - {plug.udn for plug in found}),
                "saved": 0,
                "errors": [],
            }
        )


def _discovered_row(plug: Plug, plug_id: str) -> dict[str, Any]:
    return {
        "id": plug_id,
        "name": plug.name,
        "deviceType": plug.type,
        "host": plug.host,
        "port": plug.port,
        "manufacturer": "Belkin International Inc.",
        "model": plug.model,
        "serialNumber": plug.serial,
        "firmwareVersion": plug.firmware,
        "isOnline": True,
    }
