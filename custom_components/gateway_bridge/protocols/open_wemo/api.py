"""The bridge's REST calls, and their errors."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from ...model import (
    ErrorCode,
    ForbiddenError,
    GatewayError,
    InvalidReplyError,
    NotFoundError,
    OfflineError,
    RejectedError,
    UnauthorizedError,
    UnreachableError,
    UnsupportedError,
)
from ..common.confirmation import require_success
from ..common.jsonio import as_dict, as_text, dig
from ..common.transport import Reply, Transport
from .wire import API_NAME, Dialect

LIMIT = 15.0
"""Seconds to wait for a read. One unreachable plug delays the list by about six."""
COMMAND_LIMIT = 35.0
"""Seconds to wait for a command. The bridge tries three times, ten seconds each."""

_ERRORS: Mapping[object, tuple[type[GatewayError], ErrorCode | None]] = {
    "DEVICE_OFFLINE": (OfflineError, None),
    "INSIGHT_NOT_SUPPORTED": (UnsupportedError, None),
    "RULES_FETCH_ERROR": (RejectedError, ErrorCode.RULES_UNREADABLE),
    "RULES_FETCH_FAILED": (RejectedError, ErrorCode.RULES_UNREADABLE),
    "RULES_STORE_ERROR": (RejectedError, ErrorCode.RULES_NOT_STORED),
    "RULES_STORE_FAILED": (RejectedError, ErrorCode.RULES_NOT_STORED),
    HTTPStatus.UNAUTHORIZED: (UnauthorizedError, None),
    HTTPStatus.FORBIDDEN: (ForbiddenError, None),
    HTTPStatus.NOT_FOUND: (NotFoundError, None),
}


class OpenWemoApi:
    """Calls one bridge."""

    def __init__(self, transport: Transport, key: str | None) -> None:
        """Initialize the API. Only a bridge served by Home Assistant needs a key."""
        self.transport = transport
        self.dialect = Dialect.DOCUMENTED
        self.knows_days = False
        self._headers = {"Authorization": f"Bearer {key}"} if key else None

    async def call(
        self,
        method: str,
        path: str = "",
        json: Any = None,
        query: Mapping[str, str] | None = None,
    ) -> dict[str, Any]:
        """Make a call and return its reply."""
        return as_dict((await self._send(method, path, json, query)).json())

    async def command(self, path: str) -> dict[str, Any]:
        """Send a command whose reply may be empty. Raise if it reports a failure."""
        require_success(reply := await self._send("POST", path))
        return reply.fields()

    async def _send(
        self,
        method: str,
        path: str,
        json: Any = None,
        query: Mapping[str, str] | None = None,
    ) -> Reply:
        reply = await self.transport.request(
            method,
            f"/api{path}",
            json=json,
            query=query,
            headers=self._headers,
            limit=LIMIT if method == "GET" else COMMAND_LIMIT,
        )
        if reply.status < HTTPStatus.MULTIPLE_CHOICES:
            return reply
        if reply.status not in _ERRORS:
            # Raise if the body is not JSON. A proxy's error page means that the bridge
            # is unreachable, not that it refused.
            reply.json()
        by_code = _ERRORS.get(as_text(reply.fields().get("code")))
        error, code = by_code or _ERRORS.get(reply.status, (RejectedError, None))
        raise error(reply.reason("message", "error"), code=code)

    async def learn_dialect(self) -> None:
        """Detect the bridge's dialect, which decides how weekdays are numbered."""
        try:
            index = await self.call("GET")
        except NotFoundError:
            index = {}  # The API document has no index route.
        except InvalidReplyError:
            return  # Keep the known dialect after a web page or a proxy error.
        self.knows_days = index.get("dialect") == Dialect.DOCUMENTED
        is_real = index.get("name") == API_NAME and not self.knows_days
        self.dialect = Dialect.BRIDGE if is_real else Dialect.DOCUMENTED

    async def devices(self, *, with_state: bool) -> list[Any]:
        """Return the rows of the device list."""
        try:
            query = {"includeState": "true"} if with_state else None
            rows = dig(await self.call("GET", "/devices", query=query), "devices")
        except NotFoundError:
            rows = None
        except (OfflineError, RejectedError) as err:
            raise UnreachableError(str(err)) from None
        if not isinstance(rows, list):
            raise InvalidReplyError("the reply has no device list")
        return rows
