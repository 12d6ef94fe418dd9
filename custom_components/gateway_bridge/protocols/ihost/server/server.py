"""The routes of the iHost API."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from datetime import UTC, datetime
from functools import partial
from http import HTTPStatus
from typing import override

from aiohttp import web

from ....model import Change, GatewayError, InvalidValueError
from ... import schema
from ...serving import Call, Host, Refusal, Route, Server, json_response
from ...times import write_time
from .clients import Clients
from .envelope import failure, success
from .exposed import Exposed
from .feed import Feed
from .hooks import Hooks
from .link import LinkButton

VERSIONS = (1,)
FIRMWARE = "1.14.0"
"""Clients take this, with the domain, to say which API versions there are."""
STREAM_REFUSAL_DELAY = 2.0
"""Real clients reconnect without a pause after a refusal."""

_MAX_APP_NAME = 64
_UPDATE_FIELDS = {
    "name": schema.text(128),
    "tags": schema.mapping,
    "state": schema.mapping,
    "configuration": schema.mapping,
    "capabilities": schema.array,
}
_UPDATE = schema.fields(optional=_UPDATE_FIELDS)

type _Handler = Callable[[Feed, Call], Awaitable[web.StreamResponse]]


class IHostServer(Server):
    """Answers as an iHost whose devices are the exposed entities."""

    def __init__(self, host: Host, hooks: Hooks) -> None:
        """Open the stored clients and start following the entities."""
        super().__init__(host)
        self._hooks = hooks
        self._started = write_time(datetime.now(UTC))
        self.clients = Clients(host.storage)
        self.link = LinkButton(self.clients, hooks.ask, hooks.stop_asking)
        self._exposed = Exposed(host, self._on_change)
        self._feeds = [
            Feed(version, self._exposed.ids, self._exposed.row) for version in VERSIONS
        ]

    @override
    def routes(self) -> Sequence[Route]:
        public: list[tuple[str, str, _Handler]] = [
            ("GET", "rest/bridge", self._bridge),
            ("GET", "rest/bridge/access_token", self._access_token),
        ]
        private: list[tuple[str, str, _Handler]] = [
            ("GET", "rest/bridge/runtime", self._runtime),
            ("GET", "rest/devices", self._list),
            ("PUT", "rest/devices/{serial}", self._update),
            ("DELETE", "rest/devices/{serial}", self._delete),
            ("GET", "sse/bridge", self._stream),
        ]
        return [
            Route(
                method,
                f"/open-api/v{feed.version}/{path}",
                partial(handler, feed),
                public=table is public,
            )
            for feed in self._feeds
            for table in (public, private)
            for method, path, handler in table
        ]

    @override
    async def authenticate(self, call: Call) -> None:
        is_stream = "/sse/" in call.path
        token = call.request.query.get("access_token") if is_stream else None
        client_id = self.clients.find(token or call.credential("bearer") or "")
        if client_id is None:
            if is_stream:
                await asyncio.sleep(STREAM_REFUSAL_DELAY)
            raise Refusal(
                HTTPStatus.UNAUTHORIZED,
                "invalid access_token",
                reason="invalid_session",
            )
        call.caller_id = client_id
        call.username = self.clients.app_name(client_id) or None

    @override
    def refuse(self, call: Call, error: GatewayError) -> web.StreamResponse:
        return failure(error)

    @override
    async def close(self) -> None:
        self._exposed.close()
        self.link.close()
        for feed in self._feeds:
            feed.streams.close()

    async def revoke(self, client_id: str) -> None:
        """Make a client's token worthless, and end its streams."""
        await self.clients.revoke(client_id)
        for feed in self._feeds:
            feed.streams.close(client_id)

    def _on_change(self, change: Change, retagged: bool) -> None:
        for feed in self._feeds:
            feed.tell(change, retagged)

    async def _bridge(self, feed: Feed, call: Call) -> web.Response:
        return success(
            {
                "ip": call.origin.host,
                "mac": self._hooks.mac,
                "domain": "ihost.local",
                "fw_version": FIRMWARE,
                "name": "Home Assistant",
            }
        )

    async def _access_token(self, feed: Feed, call: Call) -> web.Response:
        name = call.request.query.get("app_name", "")
        name = "".join(filter(str.isprintable, name)).strip()[:_MAX_APP_NAME]
        call.username = name or None
        if token := await self.link.request(call.address, name):
            return success({"token": token})
        # This is the normal course of pairing, so it is no denial.
        raise Refusal(HTTPStatus.UNAUTHORIZED, "link button not pressed")

    async def _runtime(self, feed: Feed, call: Call) -> web.Response:
        cpu, memory = await self._hooks.load()
        return success(
            {
                "ram_used": round(memory),
                "cpu_used": round(cpu),
                "power_up_time": self._started,
            }
        )

    async def _list(self, feed: Feed, call: Call) -> web.Response:
        return json_response(feed.listing.body())

    async def _update(self, feed: Feed, call: Call) -> web.Response:
        body = schema.check(_UPDATE, given := await call.json())
        if given and given.keys().isdisjoint(_UPDATE_FIELDS):
            # Most likely a command without `state` around it, which did nothing.
            raise InvalidValueError("body", "an object with name, tags or state")
        await self._exposed.update(call, call.params["serial"], feed.version, body)
        return success()

    async def _delete(self, feed: Feed, call: Call) -> web.Response:
        await self._exposed.delete(call.params["serial"])
        return success()

    async def _stream(self, feed: Feed, call: Call) -> web.StreamResponse:
        # The token may have been revoked while Home Assistant was starting.
        await self.authenticate(call)
        return feed.streams.open(call.caller_id)
