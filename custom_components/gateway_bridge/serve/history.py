"""The bounded record of a served entry's requests."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from datetime import datetime
from heapq import nlargest
from http import HTTPStatus
import logging
from math import inf
from time import time
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import json_bytes, json_fragment
from homeassistant.helpers.storage import Store
import homeassistant.util.dt as dt_util

from ..const import DOMAIN
from ..protocols.serving import Outcome, RequestRecord

_LOGGER = logging.getLogger(__name__)

VERSION = 1
RING_SIZE = 500
MAX_CALLER_ROWS = 5000
"""The commands and denials of all callers together. The busiest loses its oldest."""
MAX_ENTITIES = 100
"""How many entities of one request its row names."""
MAX_VALUE_LENGTH = 100
MAX_LAST_USES = 1000
SAVE_DELAY = 900.0
"""Long, to spare SD cards. A clean stop or reload saves at once."""

_READS = {"GET", "HEAD", "OPTIONS"}
_MISSES = {HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED}
"""A request that is refused with one of these statuses has changed nothing."""
_LAPSES = {"paused", "not_yet_valid", "expired"}
"""The reasons for refusing a known credential. The iHost API sends them with HTTP 200."""


class Row(NamedTuple):
    """A request, in the order of its stored list. Release 0.1.0 stored the first eight."""

    time: float
    method: str
    path: str
    status: int
    elapsed_ms: float
    address: str
    username: str | None
    reason: str | None
    anonymous: bool = False
    client_id: str | None = None
    values: dict[str, dict[str, Any]] | None = None
    """What was sent to each entity that the request acted on."""
    outcome: str | None = None
    error: str | None = None
    is_part: bool = False

    @property
    def is_granted(self) -> bool:
        """Return whether the request was let through."""
        # The iHost API answers a refusal with HTTP 200, so its status does not show it.
        is_hidden_refusal = (
            self.outcome == Outcome.REFUSED and self.status == HTTPStatus.OK
        )
        return self.reason is None and not is_hidden_refusal


class RowFilter(NamedTuple):
    """Selects the rows that match every field that is given."""

    denied_only: bool = False
    username: str | None = None
    entity_id: str | None = None
    client_id: str | None = None
    earliest: float = 0
    outcome: str | None = None

    def matches(self, row: Row) -> bool:
        """Return whether a row is selected."""
        return (
            not (self.denied_only and row.is_granted)
            and self.username in {None, row.username}
            and self.client_id in {None, row.client_id}
            and (self.entity_id is None or self.entity_id in (row.values or ()))
            and row.time >= self.earliest
            and (self.outcome is None or self.outcome == outcome_of(row))
        )


class _Rings:
    """Ring buffers with a limit on their total. The longest one loses its oldest row."""

    def __init__(self, limit: float) -> None:
        self.rings: defaultdict[Hashable, deque[Row]] = defaultdict(
            lambda: deque(maxlen=RING_SIZE)
        )
        self._room = limit
        self._half = limit / 2

    def add(self, key: Hashable, row: Row) -> None:
        ring = self.rings[key]
        length = len(ring)
        ring.append(row)
        if length == RING_SIZE:
            return
        if self._room:
            self._room -= 1
        else:
            is_longest = length >= self._half
            longest = ring if is_longest else max(self.rings.values(), key=len)
            longest.popleft()
            if not longest:
                del self.rings[next(key for key in self.rings if not self.rings[key])]


class History:
    """Keeps the latest reads, commands and denials in separate ring buffers.

    Many requests of one kind therefore cannot push out those of another. Each caller
    has its own buffers. Anonymous requests have theirs too,
    since anyone can send them.
    """

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Start empty; `async_load` brings back the stored rows."""
        self._hass = hass
        self._store: Store[dict[str, Any]] = Store(
            hass,
            VERSION,
            f"{DOMAIN}.{entry.entry_id}.history",
            private=True,
            serialize_in_event_loop=False,
        )
        self._reads = _Rings(RING_SIZE)
        self._by_caller = _Rings(MAX_CALLER_ROWS)
        self._by_kind = _Rings(inf)
        self._last_uses: dict[str, tuple[float, str]] = {}
        self._unsaved = False
        self._closed = False
        self.requests = 0
        self.denials = 0
        self.watchers: list[Callable[[Row], None]] = []
        """Called with each new row."""

    async def async_load(self) -> None:
        """Read the stored rows. A damaged history is logged and does not stop set-up."""
        try:
            if stored := await self._store.async_load():
                for row in stored["rows"]:
                    record = Row(*row)
                    describe(record)  # Raises if the row is damaged.
                    self._keep(record)
                for client_id, used, address in stored.get("last_uses", ()):
                    self._last_uses[client_id] = float(used), address
                self.requests, self.denials = map(int, stored["counts"])
        except (
            AttributeError,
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
            stored = await self._hass.async_add_executor_job(self._stored)
            await self._store.async_save(stored)

    async def async_remove(self) -> None:
        """Delete the stored rows."""
        await self._store.async_remove()

    def add(self, visit: RequestRecord) -> None:
        """Record a request."""
        values = _values(visit) if visit.targets else None
        row = Row(*visit[:10], values, visit.outcome, visit.error, visit.is_part)
        self._keep(row)
        self.denials += visit.reason is not None
        is_use = (
            not visit.anonymous
            and visit.status != HTTPStatus.UNAUTHORIZED
            and visit.reason not in _LAPSES
        )
        self._count(row, is_use)

    def add_again(self, read: RequestRecord, status: int, elapsed_ms: float) -> None:
        """Record a repeat of a caller's successful read. Most requests are such polls."""
        row = Row(
            time(),
            read.method,
            read.path,
            status,
            elapsed_ms,
            *read[5:10],
            None,
            read.outcome,
        )
        self._reads.add(read.client_id, row)
        self._count(row, True)

    def _count(self, row: Row, is_use: bool) -> None:
        """Pass on a new row, and note whether its caller was authenticated."""
        for watcher in self.watchers:
            watcher(row)
        self.requests += not row.is_part
        if is_use and (client_id := row.client_id):
            uses = self._last_uses
            if uses.pop(client_id, None) is None and len(uses) >= MAX_LAST_USES:
                del uses[next(iter(uses))]
            uses[client_id] = row.time, row.address
        self._schedule_save()

    @property
    def has_callers(self) -> bool:
        """Return whether any caller has been authenticated so far."""
        return bool(self._last_uses) or not all(row.anonymous for row in self.all())

    def last_use(self, client_id: str) -> dict[str, str | None]:
        """Return when a caller was last authenticated, and from which address."""
        used, address = self._last_uses.get(client_id, (None, None))
        return {"last_used": _iso(used) if used else None, "last_address": address}

    def rows(
        self,
        limit: int,
        denied_only: bool = False,
        username: str | None = None,
        *,
        entity_id: str | None = None,
        client_id: str | None = None,
        since: datetime | None = None,
    ) -> list[dict[str, Any]]:
        """Return the newest rows that match all the given filters, newest first."""
        earliest = since.timestamp() if since else 0
        wanted = RowFilter(denied_only, username, entity_id, client_id, earliest)
        found = filter(wanted.matches, reversed(self.all()))
        # Rows that a wrong clock dated in the future must not hide the new ones.
        latest = dt_util.utcnow().timestamp() + 60
        newest = nlargest(limit, found, key=lambda row: (row.time < latest, row.time))
        return [describe(row) for row in newest]

    def all(self) -> list[Row]:
        """Return every row. Only those of one kind and caller are in order."""
        return [row for ring in self._rings() for row in list(ring)]

    def rename(self, client_id: str, name: str) -> None:
        """Give a caller's rows its new name."""
        for ring in self._rings():
            for index, row in enumerate(list(ring)):
                if row.client_id == client_id:
                    ring[index] = row._replace(username=name)
        self._schedule_save()

    def _schedule_save(self) -> None:
        # Schedule the save once. Each call restarts the delay, so a busy server
        # would never save.
        if not (self._unsaved or self._closed):
            self._unsaved = True
            self._store.async_delay_save(self._stored, SAVE_DELAY)

    def _keep(self, row: Row) -> None:
        kind = _kind(row)
        if kind == "read":
            self._reads.add(row.client_id, row)
        elif row.client_id and kind in {"command", "denial"}:
            self._by_caller.add((kind, row.client_id), row)
        else:
            self._by_kind.add(kind, row)

    def _rings(self) -> list[deque[Row]]:
        groups = self._reads, self._by_caller, self._by_kind
        return [ring for group in groups for ring in list(group.rings.values())]

    def _stored(self) -> dict[str, Any]:
        """Return what to save. This runs in a thread, so it reads only from copies."""
        self._unsaved = False
        return {
            # Encode one row at a time, because orjson keeps the GIL while it works.
            "rows": [json_fragment(json_bytes(list(row))) for row in self.all()],
            "counts": [self.requests, self.denials],
            "last_uses": [[key, *use] for key, use in self._last_uses.copy().items()],
        }


def _values(record: RequestRecord) -> dict[str, dict[str, Any]]:
    return {
        entity_id: {
            "/".join(filter(None, key)): (
                value[:MAX_VALUE_LENGTH] if isinstance(value, str) else value
            )
            for key, value in values.items()
        }
        for entity_id, values in record.targets[:MAX_ENTITIES]
    }


def _kind(row: Row) -> str:
    if row.anonymous:
        return "anonymous denial" if row.reason else "anonymous"
    if row.reason:
        return "denial"
    if row.method in _READS:
        return "read"
    is_logout = row.path.rstrip("/").endswith("/logout")
    is_miss = row.status in _MISSES and row.outcome != Outcome.DONE
    return "read" if is_miss or is_logout else "command"


def outcome_of(row: Row) -> str:
    """Return a row's outcome. For a row of release 0.1.0, derive it from the status."""
    if row.outcome:
        return str(row.outcome)
    if row.reason or HTTPStatus(row.status).is_client_error:
        return Outcome.REFUSED.value
    is_failure = HTTPStatus(row.status).is_server_error
    return (Outcome.FAILED if is_failure else Outcome.DONE).value


def _iso(moment: float) -> str:
    return dt_util.utc_from_timestamp(moment).isoformat(timespec="milliseconds")


def describe(row: Row) -> dict[str, Any]:
    """Return a row as the action and the panel receive it."""
    values = row.values or {}
    return {
        "time": _iso(row.time),
        "request_type": "rest_api",
        "method": row.method,
        "path": row.path,
        "status": row.status,
        "elapsed_ms": round(row.elapsed_ms, 1),
        "address": row.address,
        "username": row.username,
        "granted": row.is_granted,
        "reason": row.reason,
        "client_id": row.client_id,
        "entity_ids": list(values),
        "values": {entity_id: sent for entity_id, sent in values.items() if sent},
        "outcome": outcome_of(row),
        "error": row.error,
    }
