"""A JSON list reply that is cached row by row."""

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, lru_cache
from http import HTTPStatus
import re
from typing import Any, NamedTuple
import zlib

from aiohttp import hdrs, web
from multidict import CIMultiDict
import orjson

from .complete_response import CompleteResponse

MIN_COMPRESSED = 1024
"""A shorter list fits in one packet, and is sent as it is."""

_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)
_GZIP_FORMAT = 16 + zlib.MAX_WBITS


def encode_for_keeping(value: Any) -> bytes:
    """Encode JSON that will be kept in memory.

    orjson returns its whole working buffer, a kilobyte or more. The copy is exact.
    """
    return bytes(memoryview(orjson.dumps(value)))


@lru_cache(maxsize=16)
def _accepts_gzip(accept_encoding: str) -> bool:
    return _GZIP.search(accept_encoding) is not None


class _Form(NamedTuple):
    """One way of sending a list."""

    status: int
    headers: CIMultiDict[str]
    body: bytes


class _Version:
    """The replies for one state of a list. Each form is built when it is first sent."""

    def __init__(self, head: bytes, rows: tuple[bytes, ...], tail: bytes) -> None:
        self._frame = head, tail
        self._rows = rows
        # The tag follows from these rows alone, so it tells nothing about any others.
        # Python keeps each row's hash, which it makes with a key that is new at each start.
        self.tag = f'"{hash(rows) % 2**64:016x}"'
        self._headers = {hdrs.ETAG: f"W/{self.tag}", hdrs.VARY: "Accept-Encoding"}

    @cached_property
    def unchanged(self) -> _Form:
        return _Form(HTTPStatus.NOT_MODIFIED, CIMultiDict(self._headers), b"")

    @cached_property
    def plain(self) -> _Form:
        # Attach the head and tail to the first and last rows, so that the whole body is
        # copied only once.
        head, tail = self._frame
        rows = list(self._rows) or [b""]
        rows[0] = head + b"[" + rows[0]
        rows[-1] += b"]" + tail
        return self._form(b",".join(rows))

    @cached_property
    def compressed(self) -> _Form:
        body = self.plain.body
        if len(body) < MIN_COMPRESSED:
            return self.plain
        form = self._form(zlib.compress(body, zlib.Z_BEST_SPEED, _GZIP_FORMAT))
        form.headers[hdrs.CONTENT_ENCODING] = "gzip"
        return form

    def _form(self, body: bytes) -> _Form:
        headers = CIMultiDict(self._headers)
        headers[hdrs.CONTENT_TYPE] = "application/json"
        return _Form(HTTPStatus.OK, headers, body)


class CachedJsonList[K: Hashable = str]:
    """A JSON array between a fixed head and tail, with each row encoded separately.

    After a change, only that row is encoded again, when the list is next requested.
    """

    def __init__(
        self,
        ids: Callable[[], Iterable[K]],
        row: Callable[[K], Any],
        head: bytes = b"",
        tail: bytes = b"",
    ) -> None:
        """List `row(id)` for each of `ids()`."""
        self._ids = ids
        self._row = row
        self._frame = (head, tail)
        self._rows: dict[K, bytes] = {}
        self._stale: set[K] = set()
        self._has_same_ids = False
        self._version: _Version | None = None

    def forget(self, row_id: K, *, is_listed: bool = False) -> None:
        """Mark a row as changed, added or removed.

        `is_listed` says that the row is in the list now, which saves reading all ids.
        """
        is_known = row_id in self._rows
        if is_known:
            self._stale.add(row_id)
        if not (is_known and is_listed):
            self._has_same_ids = False
        self._version = None

    def body(self) -> bytes:
        """Return the whole reply's body."""
        return (self._version or self._refresh()).plain.body

    def response(self, request: web.Request) -> web.Response:
        """Return the list, compressed if that is accepted, or 304 if it is known."""
        version = self._version or self._refresh()
        asked = request.headers
        known = asked.get(hdrs.IF_NONE_MATCH, "")
        if version.tag in known or known == "*":
            form = version.unchanged
        elif _accepts_gzip(asked.get(hdrs.ACCEPT_ENCODING, "")):
            form = version.compressed
        else:
            form = version.plain
        return CompleteResponse(
            status=form.status, headers=form.headers, body=form.body
        )

    def _refresh(self) -> _Version:
        rows = self._rows
        if self._has_same_ids:
            for row_id in self._stale:
                rows[row_id] = self._encode(row_id)
        else:
            kept = rows.keys() - self._stale
            rows = self._rows = {
                row_id: rows[row_id] if row_id in kept else self._encode(row_id)
                for row_id in self._ids()
            }
            self._has_same_ids = True
        self._stale.clear()
        head, tail = self._frame
        self._version = _Version(head, tuple(rows.values()), tail)
        return self._version

    def _encode(self, row_id: K) -> bytes:
        return encode_for_keeping(self._row(row_id))
