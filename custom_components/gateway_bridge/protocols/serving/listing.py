"""A list reply that is encoded once."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import orjson


class Listing[K: Hashable = str]:
    """A JSON array between a head and a tail, joined from each row's own bytes.

    A change encodes one row again, and only when the list is next asked for.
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
        self._body: bytes | None = None

    def forget(self, row_id: K) -> None:
        """Note that a row has changed, come or gone."""
        self._rows.pop(row_id, None)
        self._body = None

    def body(self) -> bytes:
        """Return the whole reply."""
        if self._body is None:
            rows = self._rows
            joined = b",".join([rows.get(it) or self._encode(it) for it in self._ids()])
            self._body = b"%b[%b]%b" % (self._frame[0], joined, self._frame[1])
        return self._body

    def _encode(self, row_id: K) -> bytes:
        # orjson hands back its whole working buffer, a kilobyte or more per row.
        encoded = self._rows[row_id] = bytes(
            memoryview(orjson.dumps(self._row(row_id)))
        )
        return encoded
