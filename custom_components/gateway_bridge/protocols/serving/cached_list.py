"""A JSON list reply that is cached row by row."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import orjson


def encode_for_keeping(value: Any) -> bytes:
    """Encode JSON that will be kept in memory.

    orjson returns its whole working buffer, a kilobyte or more. The copy is exact.
    """
    return bytes(memoryview(orjson.dumps(value)))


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
        self._order: list[K] = []
        self._rows: dict[K, bytes] = {}
        self._stale: set[K] = set()
        self._body: bytes | None = None

    def forget(self, row_id: K) -> None:
        """Mark a row as changed, added or removed."""
        if row_id in self._rows:
            self._stale.add(row_id)
        self._body = None

    def body(self) -> bytes:
        """Return the whole reply."""
        if self._body is None:
            self._refresh()
            head, tail = self._frame
            # Attach the head and tail to the first and last rows, so that the whole
            # body is copied only once.
            rows = list(self._rows.values()) or [b""]
            rows[0] = head + b"[" + rows[0]
            rows[-1] += b"]" + tail
            self._body = b",".join(rows)
        return self._body

    def _refresh(self) -> None:
        if (order := list(self._ids())) == self._order:
            self._rows.update({row_id: self._encode(row_id) for row_id in self._stale})
        else:
            kept = self._rows.keys() - self._stale
            self._rows = {
                row_id: self._rows[row_id] if row_id in kept else self._encode(row_id)
                for row_id in order
            }
            self._order = order
        self._stale.clear()

    def _encode(self, row_id: K) -> bytes:
        return encode_for_keeping(self._row(row_id))
