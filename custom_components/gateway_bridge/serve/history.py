"""The bounded record of a served entry's requests."""

from collections import defaultdict, deque
from heapq import nlargest
from http import HTTPStatus
import logging
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
import homeassistant.util.dt as dt_util

from ..const import DOMAIN
from ..protocols.serving import RequestRecord

_LOGGER = logging.getLogger(__name__)

VERSION = 1
RING_SIZE = 500
SAVE_DELAY = 900.0
"""Long, to spare SD cards. A clean stop or reload saves at once."""

_READS = {"GET", "HEAD", "OPTIONS"}
_MISSES = {HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED}
"""A request that gets one of these statuses has changed nothing."""


class History:
    """Keeps the latest reads, commands and denials in separate ring buffers.

    So many requests of one kind cannot push out those of another. Anonymous requests
    have their own buffers, since anyone can send them.
    """

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Start empty; `async_load` brings back the stored rows."""
        self._store: Store[dict[str, Any]] = Store(
            hass, VERSION, f"{DOMAIN}.{entry.entry_id}.history", private=True
        )
        self._rings: defaultdict[str, deque[RequestRecord]] = defaultdict(
            lambda: deque(maxlen=RING_SIZE)
        )
        self._unsaved = False
        self._closed = False
        self.requests = 0
        self.denials = 0

    async def async_load(self) -> None:
        """Read the stored rows. A damaged history is logged and does not stop set-up."""
        try:
            if stored := await self._store.async_load():
                for row in stored["rows"]:
                    record = RequestRecord(*row)
                    _describe(record)  # Raises if the row is damaged.
                    self._rings[_kind(record)].append(record)
                self.requests, self.denials = map(int, stored["counts"])
        except (
            HomeAssistantError,
            LookupError,
            OverflowError,
            TypeError,
            ValueError,
            NotImplementedError,
        ):
            _LOGGER.warning("Part of the request history could not be read")

    async def async_close(self) -> None:
        """Save what is waiting to be saved."""
        # Stop saving. A request that finishes after the unload would overwrite the
        # reloaded entry's file.
        self._closed = True
        if self._unsaved:
            await self._store.async_save(self._stored())

    async def async_remove(self) -> None:
        """Delete the stored rows."""
        await self._store.async_remove()

    def add(self, visit: RequestRecord) -> None:
        """Record a request."""
        self._rings[_kind(visit)].append(visit)
        self.requests += 1
        self.denials += visit.reason is not None
        # Schedule the save once. Each call restarts the delay, so a busy server
        # would never save.
        if not (self._unsaved or self._closed):
            self._unsaved = True
            self._store.async_delay_save(self._stored, SAVE_DELAY)

    def rows(
        self, limit: int, denied_only: bool = False, username: str | None = None
    ) -> list[dict[str, Any]]:
        """Return the newest rows first."""
        records = [record for record in self._all() if record.reason or not denied_only]
        wanted = [
            record
            for record in reversed(records)
            if username in {None, record.username}
        ]
        return [
            _describe(record)
            for record in nlargest(limit, wanted, key=lambda record: record.time)
        ]

    def _all(self) -> list[RequestRecord]:
        return [record for ring in self._rings.values() for record in ring]

    def _stored(self) -> dict[str, Any]:
        self._unsaved = False
        rows = [list(record) for record in self._all()]
        return {"rows": rows, "counts": [self.requests, self.denials]}


def _kind(record: RequestRecord) -> str:
    if record.anonymous:
        return "anonymous denial" if record.reason else "anonymous"
    if record.reason:
        return "denial"
    is_logout = record.path.rstrip("/").endswith("/logout")
    if record.method in _READS or record.status in _MISSES or is_logout:
        return "read"
    return "command"


def _describe(record: RequestRecord) -> dict[str, Any]:
    return {
        "time": dt_util.utc_from_timestamp(record.time).isoformat(
            timespec="milliseconds"
        ),
        "request_type": "rest_api",
        "method": record.method,
        "path": record.path,
        "status": record.status,
        "elapsed_ms": round(record.elapsed_ms, 1),
        "address": record.address,
        "username": record.username,
        "granted": record.reason is None,
        "reason": record.reason,
    }
