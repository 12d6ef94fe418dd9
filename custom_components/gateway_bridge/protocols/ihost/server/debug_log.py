"""An in-memory log of each third-party device's events and directives."""

from collections import deque
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
import re
from typing import Any, NamedTuple

from aiohttp import hdrs, web
import voluptuous as vol

from ...common import schema
from ...common.jsonio import as_id
from ...common.timestamps import read_time
from ...serving.cached_list import encode_for_keeping

EVENTS = "event_log"
DIRECTIVES = "directive_log"
MAX_ROWS = 3000
"""The limit for each of a device's two logs."""
MAX_BYTES = 16 * 1024 * 1024
"""The limit for all logs together. Beyond it, the longest log loses its oldest rows."""

_MAX_BODY = 4096
_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
"""Matches the tokens that the link button issues, wherever they stand."""
_WORD = re.compile(r"[^\s\"]{16,256}")
"""Matches a token that an administrator chose, if it stands by itself."""
_HEADERS = '{"Content-Type":"application/json"}'
"""Logged in place of the real headers, which may contain credentials."""


def _timestamp(text: str) -> datetime:
    # An unescaped plus sign in a query arrives as a space.
    if moment := read_time(text) or read_time(text.replace(" ", "+")):
        return moment
    raise vol.Invalid("a date such as 2026-01-31T12:00:00.000Z")


QUERY = schema.fields(
    {"type": schema.one_of(EVENTS, DIRECTIVES)},
    {
        "from_index": vol.All(as_id, schema.whole(0, MAX_ROWS)),
        "limit": vol.All(as_id, schema.whole(1, 50)),
        "start_time": _timestamp,
        "end_time": _timestamp,
        "order": vol.All(vol.Upper, schema.one_of("ASC", "DESC")),
    },
)


class Exchange(NamedTuple):
    """One request and its answer."""

    message_id: str
    address: str
    url: str
    request: bytes
    status: int
    response: bytes


class DebugLog:
    """Keeps the latest requests and replies, and serves them as a file."""

    def __init__(self, is_token: Callable[[str], object]) -> None:
        """Start empty."""
        self._is_token = is_token
        self._logs: dict[tuple[str, str], deque[tuple[datetime, bytes]]] = {}
        self._size = 0

    def add(self, serial: str, kind: str, exchange: Exchange) -> None:
        """Log an exchange, masking every access token in it."""

        def mask(match: re.Match[str]) -> str:
            return "*" * len(match[0]) if self._is_token(match[0]) else match[0]

        def text(body: bytes) -> str:
            # Mask before truncating. A token cut short would no longer be recognised.
            start = body[: 2 * _MAX_BODY].decode(errors="replace")
            return _WORD.sub(mask, _UUID.sub(mask, start))[:_MAX_BODY]

        row = {
            "message_id": text(exchange.message_id.encode()),
            "ip": exchange.address,
            "req": {
                "method": hdrs.METH_POST,
                "url": exchange.url,
                "body": text(exchange.request),
                "header": _HEADERS,
            },
            "res": {
                "status_code": exchange.status,
                "body": text(exchange.response),
                "header": _HEADERS,
            },
        }
        encoded = encode_for_keeping(row)
        log = self._logs.setdefault((serial, kind), deque())
        log.append((datetime.now(UTC), encoded))
        self._size += len(encoded)
        if len(log) > MAX_ROWS:
            self._size -= len(log.popleft()[1])
        while self._size > MAX_BYTES:
            self._size -= len(max(self._logs.values(), key=len).popleft()[1])

    def forget(self, serial: str) -> None:
        """Delete the logs of a deleted device."""
        for kind in (EVENTS, DIRECTIVES):
            self._size -= sum(len(row) for _, row in self._logs.pop((serial, kind), ()))

    def file(self, serial: str, parameters: Mapping[str, str]) -> web.Response:
        """Return the rows that match a query, as a file download."""
        given = {name: value for name, value in parameters.items() if value}
        query: dict[str, Any] = schema.check(QUERY, given)
        now = datetime.now(UTC)
        start = query.get("start_time", now - timedelta(minutes=1))
        end = query.get("end_time", now)
        log = self._logs.get((serial, query["type"]), ())
        rows = [row for moment, row in log if start <= moment <= end]
        if query.get("order") != "ASC":
            rows.reverse()
        rows = rows[query.get("from_index", 0) :][: query.get("limit", 50)]
        name = f"{start.timestamp() * 1000:.0f}_{end.timestamp() * 1000:.0f}_{serial}"
        return web.Response(
            body=b"[%b]" % b",".join(rows),
            content_type="application/octet-stream",
            headers={hdrs.CONTENT_DISPOSITION: f"attachment; filename={name}.json"},
        )
