"""A list reply that is encoded once."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import orjson


def encode_for_keeping(value: Any) -> bytes:
    """Encode JSON that will be kept in memory.

    orjson returns its whole working buffer, a kilobyte or more. The copy is exact.
    """
    return bytes(memoryview(orjson.dumps(value)))


class CachedJsonList[K: Hashable = str]:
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
        self._order: list[K] = []
        self._rows: dict[K, bytes] = {}
        self._stale: set[K] = set()
        self._body: bytes | None = None

    def forget(self, row_id: K) -> None:
        """Note that a row has changed, come or gone."""
        if row_id in self._rows:
            self._stale.add(row_id)
        self._body = None

    def body(self) -> bytes:
        """Return the whole reply."""
        if self._body is None:
            self._refresh()
            head, tail = self._frame
            # The frame goes onto the outer rows, so that the whole is copied once.
            rows = list(self._rows.values()) or [b""]
            rows[0] = head + b"[" + rows[0]
            rows[-1] += b"]" + tail
            self._body = b",".join(rows)
        return self._body

    def _refresh(self) -> None:
        if (order := list(self._ids())) == self._order:
            self._rows.update({it: self._encode(it) for it in self._stale})
        else:
            kept = self._rows.keys() - self._stale
            self._rows = {
                it: self._rows[it] if it in kept else self._encode(it) for it in order
            }
            self._order = order
        self._stale.clear()

    def _encode(self, row_id: K) -> bytes:
        return encode_for_keeping(self._row(row_id))
