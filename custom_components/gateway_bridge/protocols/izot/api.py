"""The IzoT Server's REST calls: Basic authentication, paging and errors."""

from base64 import b64encode
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any
from urllib.parse import parse_qsl

from ...model import (
    ErrorCode,
    ForbiddenError,
    InvalidReplyError,
    NotFoundError,
    RejectedError,
    UnauthorizedError,
    UnreachableError,
    UnsupportedError,
)
from ..common.confirmation import require_success
from ..common.jsonio import as_dict, as_text
from ..common.transport import Reply, Transport

PORT = 80
MAX_PAGES = 1000
MAX_ROWS = 100_000

_DENIED = {HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN}


class IzotApi:
    """Calls one server."""

    def __init__(self, transport: Transport, username: str, password: str) -> None:
        """Set up the API. The server sends no challenge, so every call has the login."""
        self.transport = transport
        login = b64encode(f"{username}:{password}".encode(errors="replace")).decode()
        self._headers = {"Authorization": f"Basic {login}"}

    async def rows(
        self, collection: str, query: Mapping[str, str] | None = None
    ) -> list[dict[str, Any]]:
        """Return the rows from all pages of a collection."""
        rows: list[Any] = []
        for _ in range(MAX_PAGES):
            reply = await self.transport.request(
                "GET", f"/api/{collection}/", query=query, headers=self._headers
            )
            if reply.status in _DENIED:
                raise UnauthorizedError(_reason(reply))
            if reply.status >= HTTPStatus.TOO_MANY_REQUESTS:
                raise UnreachableError(_reason(reply))
            body = reply.json()
            page = body if isinstance(body, list) else as_dict(body).get("results")
            if not isinstance(page, list):
                raise InvalidReplyError(
                    f"HTTP {reply.status} without a list of {collection}"
                )
            rows += page
            if (link := as_text(as_dict(body).get("next"))) is None:
                return [row for row in rows if isinstance(row, dict)]
            # Only the link's query is used, so the login never goes to another host.
            following = {**(query or {}), **dict(parse_qsl(link.partition("?")[2]))}
            if following == query or len(rows) > MAX_ROWS:
                break
            query = following
        raise InvalidReplyError(f"the pages of {collection} do not end")

    async def write(self, method: str, path: str, body: Any = None) -> None:
        """Send a change, and never retry it. A wink is a PUT but is not idempotent."""
        reply = await self.transport.request(
            method, f"/api/{path}/", json=body, headers=self._headers, once=True
        )
        if reply.status in _DENIED:
            raise ForbiddenError(_reason(reply), code=ErrorCode.IZOT_NOT_PERMITTED)
        if reply.status == HTTPStatus.NOT_FOUND:
            raise NotFoundError(_reason(reply))
        if reply.status == HTTPStatus.METHOD_NOT_ALLOWED:
            raise UnsupportedError(_reason(reply))
        if reply.status >= HTTPStatus.MULTIPLE_CHOICES:
            raise RejectedError(_reason(reply))
        if reply.body.lstrip().startswith(b"<"):
            raise InvalidReplyError("the reply is a web page, not an API response")
        if method == "PATCH":
            require_success(reply)


def _reason(reply: Reply) -> str:
    return reply.reason("detail", "value")
