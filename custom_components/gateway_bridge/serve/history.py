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
"""These command nothing."""


class History:
    """Keeps reads, commands and denials apart, so that none can push out another.

    Anonymous requests are kept apart from all three, since anyone can send them.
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
        """Read the stored rows. A history that is damaged is not worth failing for."""
        try:
            if stored := await self._store.async_load():
                for row in stored["rows"]:
                    _describe(visit := RequestRecord(*row))
                    self._rings[_kind(visit)].append(visit)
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
        # A command may end after this. Its save would undo the next history's.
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
        # Asking again would put the save off again, for ever on a busy server.
        if not (self._unsaved or self._closed):
            self._unsaved = True
            self._store.async_delay_save(self._stored, SAVE_DELAY)

    def rows(
        self, limit: int, denied_only: bool = False, username: str | None = None
    ) -> list[dict[str, Any]]:
        """Return the newest rows first."""
        visits = [visit for visit in self._all() if visit.reason or not denied_only]
        wanted = [it for it in reversed(visits) if username in {None, it.username}]
        return [_describe(it) for it in nlargest(limit, wanted, key=lambda it: it.time)]

    def _all(self) -> list[RequestRecord]:
        return [visit for ring in self._rings.values() for visit in ring]

    def _stored(self) -> dict[str, Any]:
        self._unsaved = False
        rows = [list(visit) for visit in self._all()]
        return {"rows": rows, "counts": [self.requests, self.denials]}


def _kind(visit: RequestRecord) -> str:
    if visit.anonymous:
        return "anonymous denial" if visit.reason else "anonymous"
    if visit.reason:
        return "denial"
    is_logout = visit.path.rstrip("/").endswith("/logout")
    if visit.method in _READS or visit.status in _MISSES or is_logout:
        return "read"
    return "command"


def _describe(visit: RequestRecord) -> dict[str, Any]:
    return {
        "time": dt_util.utc_from_timestamp(visit.time).isoformat(
            timespec="milliseconds"
        ),
        "request_type": "rest_api",
        "method": visit.method,
        "path": visit.path,
        "status": visit.status,
        "elapsed_ms": round(visit.elapsed_ms, 1),
        "address": visit.address,
        "username": visit.username,
        "granted": visit.reason is None,
        "reason": visit.reason,
    }
