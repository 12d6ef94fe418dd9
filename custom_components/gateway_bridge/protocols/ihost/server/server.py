"""The iHost API's server: authentication, and the table of routes."""

import asyncio
from collections.abc import Mapping, Sequence
from functools import partial
from http import HTTPStatus
from typing import Any, override

from aiohttp import web

from ....model import (
    Category,
    Device,
    ForbiddenError,
    GatewayError,
    InvalidValueError,
    Values,
)
from ...common.tasks import Spawn, spawn_logged
from ...serving import (
    Access,
    ApiRequest,
    CallerRows,
    Outcome,
    RequestError,
    Route,
    Server,
    ServerContext,
    digest,
    json_response,
)
from .. import wire
from ..const import VERSIONS
from ..redact import redact
from . import thirdparty
from .access import ACCESS
from .broadcaster import DeviceBroadcaster
from .cards import ServedCards
from .devices import DeviceRoutes
from .envelope import CodedError, Routes, failure, success
from .exposed import ExposedDevices
from .external_devices import ExternalDevices
from .hardware import Hardware
from .hooks import IHostServerHooks
from .link import LinkButton
from .security import SecurityModes
from .tokens import AccessTokens, TokenStore

FIRMWARE = "2.1.0"
"""Callers work out the supported API versions from this and the `domain` field."""
STREAM_REFUSAL_DELAY = 2.0
"""Delays the refusal of a stream, because real callers reconnect without a pause."""

_MAX_APP_NAME = 64


def carries(device: Device) -> bool:
    """Return whether the API can represent a device."""
    return device.category in {Category.CAMERA, Category.ALARM} or wire.carries(device)


def _invalid_token() -> RequestError:
    return RequestError(
        HTTPStatus.UNAUTHORIZED, "invalid access_token", reason="invalid_session"
    )


class IHostServer(Server):
    """Answers as an iHost whose devices are the exposed entities."""

    openapi_module = f"{__package__}.openapi"
    guests: ExternalDevices

    def __init__(
        self,
        host: ServerContext,
        hooks: IHostServerHooks,
        *,
        spawn: Spawn = spawn_logged,
        tokens: TokenStore | None = None,
    ) -> None:
        """Load the stored data and subscribe to the exposed entities."""
        super().__init__(host, spawn=spawn)
        storage = host.storage
        self._hooks = hooks
        self._feed = DeviceBroadcaster()
        self.clients = AccessTokens(storage, tokens)
        self.link = LinkButton(self.clients, hooks.ask, hooks.stop_asking)
        self.cards = ServedCards(storage, self.clients)
        self.guests = ExternalDevices(
            storage, self._feed, self.clients, hooks.session, spawn=spawn
        )
        self.guests.roster.is_reserved = lambda serial: serial in host.home.assigned
        self._hardware = Hardware(storage, hooks, lambda: self.on_controls())  # noqa: PLW0108
        self._exposed = ExposedDevices(host, self._feed)
        self._security = SecurityModes(host.home, self._feed)
        self._devices = DeviceRoutes(self._feed, self._exposed, self.guests)
        self._views = self._devices.views
        self._digests: set[str] = set()

    @override
    def routes(self) -> Sequence[Route]:
        events = thirdparty.ThirdPartyRoutes(
            self.guests.roster, self.guests.log, self.clients
        )
        parts = (self._devices, events, self.cards, self._hardware, self._security)
        private = [route for part in parts for route in part.routes()]
        public: Routes = [
            ("GET", "/bridge", self._bridge),
            ("GET", "/bridge/access_token", self._access_token),
        ]
        return [
            Route(
                method,
                f"/open-api/v{version}/rest{path}",
                partial(handler, version),
                public=table is public,
                access=None if table is public else ACCESS[f"{method} {path}"],
            )
            for version in VERSIONS
            for table in (public, private)
            for method, path, handler in table
        ] + [
            Route(
                "GET",
                f"/open-api/v{version}/sse/bridge",
                partial(self._stream, version),
                access=Access.READ,
            )
            for version in VERSIONS
        ]

    @override
    def caller_rows(self) -> CallerRows:
        return self.clients.rows

    @override
    def screen(self, call: ApiRequest) -> None:
        # The vendor's guide writes the version with a capital V, and callers copy it.
        call.path = call.path.replace("/open-api/V", "/open-api/v", 1)

    @override
    async def authenticate(self, call: ApiRequest) -> None:
        is_stream = "/sse/" in call.path
        token = call.request.query.get("access_token") if is_stream else None
        token = token or call.credential("bearer") or ""
        caller = self.callers.get(self.clients.find(token) or "")
        if is_stream and (
            caller is None or caller.rights.lapse() or self.budgets.is_spent(caller)
        ):
            await asyncio.sleep(STREAM_REFUSAL_DELAY)
        if caller is None:
            if revoked := self.callers.revoked(digest(token)):
                call.client_id, call.username = revoked
            raise _invalid_token()
        call.caller_id = caller.id
        call.username = self.clients.app_name(caller.id) or None
        call.require_stored(partial(self._check_token, caller.id, digest(token)))

    def _check_token(self, client_id: str, token_digest: str) -> None:
        """Raise if the caller has been revoked, or has been given another token."""
        if self.clients.rows.get(client_id, {}).get("digest") != token_digest:
            raise _invalid_token()

    @override
    def device_in_path(self, call: ApiRequest) -> str | None:
        if "/rest/security" in call.path:
            return self._security.panel_id
        return call.params.get("serial")

    @override
    def refuse(self, call: ApiRequest, error: GatewayError) -> web.StreamResponse:
        if isinstance(error, CodedError | ForbiddenError):
            call.outcome = Outcome.REFUSED
        is_malformed = (
            isinstance(error, RequestError) and error.reason == "malformed_body"
        )
        if is_malformed and call.path.rstrip("/").endswith(thirdparty.EVENT_PATH):
            version = 1 if "/v1/" in call.path else 2
            return json_response(thirdparty.refusal(None, version, error))
        return failure(error)

    @override
    async def carry_over(self, moves: Mapping[str, str]) -> None:
        await self._exposed.carry_over(moves)

    @override
    async def forget_names(self, device_ids: Sequence[str]) -> None:
        await self._exposed.forget_names(device_ids)

    @override
    def controls(self) -> Values:
        return self._hardware.settings()

    @override
    async def set_controls(self, values: Values) -> None:
        await self._hardware.change(values)

    @override
    def diagnostics(self) -> dict[str, Any]:
        devices = self.guests.roster.guests.values()
        return {"rows": [redact(external.mirror.row) for external in devices]}

    @override
    async def run(self) -> None:
        await self._clean_up()
        await self._hooks.announce()

    @override
    def review(self) -> None:
        self.link.review()
        self._views.review(self.callers)
        before = self._digests
        self._digests = {row["digest"] for row in self.clients.rows.values()}
        if before - self._digests:
            self.host.run(self._clean_up())

    async def _clean_up(self) -> None:
        """Mark revoked callers' devices as offline, and forget their tokens."""
        await self.guests.drop_orphans()
        await self.clients.prune()

    @override
    async def close(self) -> None:
        self._views.close()
        self._exposed.close()
        self._security.close()
        self.link.close()
        self._feed.close()
        await self.guests.roster.close()

    def count_streams(self, client_id: str) -> int:
        """Return how many event streams a caller has open."""
        return self._views.count_streams(client_id)

    async def revoke(self, client_id: str) -> None:
        """Revoke a caller's token, end its streams and mark its devices offline."""
        await self.clients.revoke(client_id)
        self._views.review(self.callers)
        await self.guests.drop_orphans()

    async def _bridge(self, version: int, call: ApiRequest) -> web.Response:
        return success(
            {
                "ip": call.origin.host,
                "mac": self._hooks.mac,
                "domain": "ihost.local",
                "fw_version": FIRMWARE,
                "name": "Home Assistant",
            }
        )

    async def _access_token(self, version: int, call: ApiRequest) -> web.Response:
        name = call.request.query.get("app_name", "")
        name = "".join(filter(str.isprintable, name)).strip()[:_MAX_APP_NAME]
        if version > 1 and not name:
            raise InvalidValueError("app_name", "given")
        call.username = name or None
        if token := await self.link.request(call.address, name, call.holds):
            return success({"token": token})
        # Waiting for confirmation is a normal step, so it is not recorded as a denial.
        if not self.link.is_denied(call.address, name):
            call.outcome = Outcome.DONE
        raise RequestError(HTTPStatus.UNAUTHORIZED, "link button not pressed")

    async def _stream(self, version: int, call: ApiRequest) -> web.StreamResponse:
        return self._views.open_stream(call, version)
