"""Calls to the iHost's REST API, in either version, and getting a token."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
import re
from typing import Any
from urllib.parse import quote

from ...model import (
    ErrorCode,
    GatewayError,
    InvalidReplyError,
    RejectedError,
    UnauthorizedError,
    UnreachableError,
)
from ..common.jsonio import as_number, as_text, dig
from ..common.transport import MAX_REASON, Reply, Transport
from .const import BAD_PARAMETERS, ERRORS
from .wire import messages

APP_NAME = "Home Assistant"
LINK_POLL = 2.0
"""Seconds between token requests. The console's dialog closes if they stop."""

PANEL = "NSPanel Pro"


@dataclass(frozen=True, slots=True, kw_only=True)
class GatewayInfo:
    """A gateway's identity, as its `/bridge` route reports it."""

    mac: str
    name: str
    model: str
    firmware: str | None


def unwrap(reply: Reply) -> Any:
    """Return `data` from a reply's `{error, data, message}` envelope, or raise."""
    if reply.status == HTTPStatus.UNAUTHORIZED:
        raise UnauthorizedError("HTTP 401")
    body = reply.json()
    if (number := as_number(dig(body, "error"))) is None:
        raise InvalidReplyError(f"HTTP {reply.status} without an iHost's envelope")
    if (code := round(number)) == 0:
        return body.get("data")
    message = f"{(as_text(body.get('message')) or 'error')[:MAX_REASON]} ({code})"
    if code == BAD_PARAMETERS and "headers.Authorization" in message:
        raise UnauthorizedError(message)
    error, translation = ERRORS.get(code, (RejectedError, None))
    raise error(message, code=translation)


class IHostApi:
    """Calls one iHost in the newest API version that it supports."""

    def __init__(self, transport: Transport, token: str = "", version: int = 1) -> None:
        """Store the transport and token. `identify` sets the version to use."""
        self.transport = transport
        self.token = token
        self.version = version
        self._mac: str | None = None
        self._model: str | None = None
        self._must_identify = False

    def doubt(self) -> None:
        """Check the gateway's identity again before the next call.

        After a lost connection another device may have the address, and must not be
        sent the token.
        """
        self._must_identify = True

    async def send(
        self,
        method: str,
        path: str,
        json: Any = None,
        query: Mapping[str, str] | None = None,
        *,
        version: int | None = None,
    ) -> Reply:
        """Send a request with the token, and return the raw reply."""
        if self._must_identify and self._mac:
            await self.require(self._mac)
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else None
        try:
            return await self.transport.request(
                method,
                f"/open-api/v{version or self.version}/rest{path}",
                json=json,
                query=query,
                headers=headers,
            )
        except UnreachableError:
            self.doubt()
            raise

    async def call(self, method: str, path: str, json: Any = None) -> Any:
        """Send a request with the token, and return the reply's `data`."""
        return unwrap(await self.send(method, path, json))

    async def list_devices(self, *, version: int | None = None) -> list[Any]:
        """Return the rows of the device list, by default in the newest API version."""
        try:
            data = unwrap(await self.send("GET", "/devices", version=version))
        except RejectedError as err:
            # This request has no parameters. An NSPanel Pro is assumed to give the
            # error when it is signed out of eWeLink.
            if self._model == PANEL and err.code == ErrorCode.IHOST_BAD_PARAMETERS:
                raise RejectedError(str(err), code=ErrorCode.IHOST_SIGNED_OUT) from err
            raise
        rows = data if isinstance(data, list) else dig(data, "device_list")
        if not isinstance(rows, list):
            raise InvalidReplyError("the reply has no device list")
        return rows

    async def delete_device(self, serial: str) -> None:
        """Remove a device from the gateway."""
        await self.call("DELETE", f"/devices/{quote(serial, safe='')}")

    async def send_event(
        self, name: str, payload: Any, endpoint: Any = None
    ) -> dict[str, Any]:
        """Send an event about a third-party device, and return the reply's payload."""
        event = messages.request(name, self.version, payload, endpoint)
        reply = await self.send("POST", "/thirdparty/event", {"event": event})
        # This route uses the usual envelope only for errors.
        if reply.status == HTTPStatus.UNAUTHORIZED or dig(reply.json(), "error"):
            unwrap(reply)
        return messages.read_reply(reply.json())

    async def require(self, mac: str) -> GatewayInfo:
        """Raise unless the gateway has this MAC address.

        The check sends no token. It also detects a new API version after an upgrade.
        """
        self._mac = mac
        self._must_identify = True
        info = await self.identify()
        if info.mac != mac:
            raise UnreachableError(f"it is {info.mac}", code=ErrorCode.ANOTHER_GATEWAY)
        self._must_identify = False
        return info

    async def identify(self) -> GatewayInfo:
        """Read the gateway's identity and API version, without sending the token."""
        for version in (2, 1):
            reply = await self.transport.request(
                "GET", f"/open-api/v{version}/rest/bridge"
            )
            # Old firmware has several ways to refuse version 2.
            with suppress(GatewayError):
                if info := _read_gateway_info(unwrap(reply)):
                    self.version = version
                    self._model = info.model
                    return info
        raise InvalidReplyError("this is not an iHost", code=ErrorCode.NOT_IHOST)

    async def wait_for_token(self) -> str:
        """Ask for a token until the user confirms in the gateway's console."""
        while True:
            # A gateway that is busy for a moment should not end a five-minute wait.
            with suppress(GatewayError):
                reply = await self.send(
                    "GET", "/bridge/access_token", query={"app_name": APP_NAME}
                )
                token = as_text(dig(unwrap(reply), "token"))
                if token and token.isprintable():
                    return token
            await asyncio.sleep(LINK_POLL)


def _read_gateway_info(data: Any) -> GatewayInfo | None:
    digits = re.sub(r"[^0-9a-f]", "", (as_text(dig(data, "mac")) or "").lower())
    if not digits:
        return None
    domain = (as_text(data.get("domain")) or "").lower()
    model = "iHost"
    if "nspanel" in domain:
        model = PANEL
    elif domain.startswith("cube"):
        model = "eWeLink CUBE"
    return GatewayInfo(
        mac=":".join(re.findall("..?", digits)),
        name=as_text(data.get("name")) or model,
        model=model,
        firmware=as_text(data.get("fw_version")),
    )
