"""GEM's REST calls: logging in, renewing the token, and errors."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from http import HTTPStatus
import re
from typing import Any

from ...model import (
    ErrorCode,
    ForbiddenError,
    GatewayError,
    InvalidReplyError,
    InvalidValueError,
    NotFoundError,
    Phrase,
    RejectedError,
    UnauthorizedError,
    UnreachableError,
)
from ..common.confirmation import require_success
from ..common.jsonio import as_dict, as_text, dig
from ..common.tasks import Spawn, spawn_logged
from ..common.transport import Reply, Transport
from ..common.waiting import cancel
from . import wire
from .const import DISABLED, LOGIN_ERROR_CODES, TWO_FACTOR

CHALLENGE = ErrorCode.GEM_TWO_FACTOR
"""The error code that a login raises when GEM asks for a two-factor code."""


def _body(reply: Reply) -> Any:
    """Return a reply's JSON. Raise if the reply says that GEM's API is disabled."""
    try:
        body = reply.json() if reply.body.strip() else None
    except InvalidReplyError:
        if reply.status not in {HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN}:
            raise
        return None
    if DISABLED in (as_dict(body).get("error"), as_dict(body).get("message")):
        raise UnreachableError(DISABLED, code=ErrorCode.GEM_DISABLED)
    return body


def _reason(reply: Reply) -> str:
    return reply.reason("message", "error")


async def read_version(transport: Transport) -> str:
    """Return the controller's version. Raise if the reply is not from a GEM."""
    try:
        body = _body(await transport.request("GET", "/api/version"))
    except InvalidReplyError:
        body = None
    if (version := as_text(dig(body, "version"))) is None:
        raise InvalidReplyError("this is not a GEM controller", code=ErrorCode.NOT_GEM)
    return version


async def log_in(
    transport: Transport, username: str, password: str, code: str | None = None
) -> str:
    """Log in and return a new token.

    If the account uses two-factor login and no code is given, GEM emails a code.
    """
    credentials = {"username": username, "password": password}
    if code is not None:
        credentials["two_factor_token"] = "".join(code.split()).upper()
    reply = await transport.request("POST", "/api/token", json=credentials)
    # GEM answers a failed login with HTTP 200, so check the body and not the status.
    body = as_dict(_body(reply))
    if (token := as_text(body.get("token"))) and token.isprintable():
        return token
    reason = _reason(reply)
    if body.get("error") == TWO_FACTOR:
        raise UnauthorizedError("a new emailed code is needed", code=CHALLENGE)
    if error_code := LOGIN_ERROR_CODES.get(reason):
        raise UnauthorizedError(reason, code=error_code)
    if body.get("error") == "unauthorized":
        raise UnauthorizedError(reason)
    raise UnreachableError(reason)


class GemApi:
    """Calls one controller, and logs in again when the token expires."""

    def __init__(
        self,
        transport: Transport,
        token: str,
        credentials: tuple[str, str] | None = None,
        on_renewal: Callable[[str | None], None] = lambda _: None,
        *,
        spawn: Spawn = spawn_logged,
    ) -> None:
        """Set up the API. Omit the credentials if the account uses two-factor login.

        `on_renewal` is called with each new token. It is called with None if a renewal
        finds that two-factor login has been turned on for the account.
        """
        self.transport = transport
        self._token = token
        self._credentials = credentials
        self._on_renewal = on_renewal
        self._spawn = spawn
        self._renewal: asyncio.Task[None] | None = None

    async def rows(
        self, table: str, where: Mapping[str, str] | None = None
    ) -> list[dict[str, Any]]:
        """Return the rows of a table."""
        if not re.fullmatch(r"\w+", table, re.ASCII):
            raise InvalidValueError("table", Phrase("letters, digits and underscores"))
        _, body = await self._call("query", "GET", f"data/{table}", query=where)
        rows = wire.read_rows(body, table)
        if rows is None:
            raise InvalidReplyError(f"the reply has no {table} rows")
        return rows

    async def control(
        self,
        action: str,
        body: Mapping[str, Any],
        *,
        before_repeat: Callable[[], Awaitable[None]] | None = None,
    ) -> Any:
        """Send a `command` or run a `macro`, and return the reply.

        Raise if the reply reports a failure. A call with an expired token is repeated
        after a new login; `before_repeat` runs first, and can raise to prevent that.
        """
        reply, result = await self._call(
            action, "POST", f"control/{action}", before_repeat, json=body
        )
        require_success(reply)
        return result

    async def log_out(self) -> None:
        """End the session."""
        await self._send("POST", "logout")

    async def close(self) -> None:
        """Cancel a token renewal that is in progress."""
        await cancel(self._renewal)

    async def _send(self, method: str, path: str, **content: Any) -> Reply:
        headers = {"Authorization": f"Bearer {self._token}"}
        return await self.transport.request(
            method, f"/api/{path}", headers=headers, **content
        )

    async def _call(
        self,
        permission: str,
        method: str,
        path: str,
        before_repeat: Callable[[], Awaitable[None]] | None = None,
        **content: Any,
    ) -> tuple[Reply, Any]:
        used = self._token
        body = _body(reply := await self._send(method, path, **content))
        if reply.status == HTTPStatus.UNAUTHORIZED:
            # GEM did not run the refused call, so repeating it cannot run it twice.
            await self._renew(used)
            if before_repeat:
                await before_repeat()
            body = _body(reply := await self._send(method, path, **content))
        fields = as_dict(body)
        if (
            reply.status < HTTPStatus.MULTIPLE_CHOICES
            and not fields.get("error")
            and fields.get("success") is not False
        ):
            return reply, body
        if reply.status == HTTPStatus.FORBIDDEN:
            raise ForbiddenError(permission, code=ErrorCode.GEM_MISSING_PERMISSION)
        errors: dict[int, type[GatewayError]] = {
            HTTPStatus.UNAUTHORIZED: UnauthorizedError,
            HTTPStatus.NOT_FOUND: NotFoundError,
        }
        raise errors.get(reply.status, RejectedError)(_reason(reply))

    async def _renew(self, stale: str) -> None:
        """Renew the token. Calls that failed with the same token share one login."""
        if self._token == stale:
            if self._renewal is None or self._renewal.done():
                self._renewal = self._spawn(self._log_in(), "token renewal")
            await asyncio.shield(self._renewal)

    async def _log_in(self) -> None:
        if self._credentials is None:
            raise UnauthorizedError("the session has ended")
        try:
            self._token = await log_in(self.transport, *self._credentials)
        except UnauthorizedError as err:
            # Do not retry: that would only email another code, or lock the account.
            self._credentials = None
            if err.code == CHALLENGE:
                self._on_renewal(None)
            raise
        self._on_renewal(self._token)
