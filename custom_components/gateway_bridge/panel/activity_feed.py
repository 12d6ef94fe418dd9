"""Sends the requests to one open Activity view, in batches of a limited size."""

from collections import Counter, deque
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from itertools import takewhile
from time import time
from typing import Any

from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval

from ..protocols.serving import Outcome, Server
from ..protocols.serving.callers import name_of
from ..serve.api import ServedApi
from ..serve.history import Row, outcome_of
from .activity_rows import Request, Selection, is_routine, newest_first
from .commands import Send
from .entries import async_served_apis

BATCH_INTERVAL = timedelta(seconds=0.5)
BATCH_SIZE = 25
"""For routine reads and for the rest each, so that polls cannot push out a command."""
FIRST_ROWS = 500
CHART_MINUTES = 60


def _minute(timestamp: float) -> int:
    return int(timestamp // 60)


class _Chart:
    """Counts the requests and refusals of each recent minute."""

    def __init__(self) -> None:
        self._requests = Counter[int]()
        self._refusals = Counter[int]()

    def count(self, row: Row) -> None:
        if row.is_part:
            return
        minute = _minute(row.time)
        self._requests[minute] += 1
        self._refusals[minute] += outcome_of(row) == Outcome.REFUSED

    def until(self, last: int) -> list[dict[str, int]]:
        """Return the minutes up to one, and forget the older ones."""
        minutes = range(last - CHART_MINUTES + 1, last + 1)
        for old in [minute for minute in self._requests if minute < minutes.start]:
            del self._requests[old], self._refusals[old]
        return [
            {
                "start": minute * 60_000,
                "requests": self._requests[minute],
                "refusals": self._refusals[minute],
            }
            for minute in minutes
        ]


def _callers(api: ServedApi[Server]) -> dict[str, str | None]:
    """Return the callers' names by id, with the revoked ones that the history has."""
    past = {row.client_id: row.username for row in api.history.all() if row.client_id}
    return past | {key: name_of(row) for key, row in api.server.callers.rows().items()}


class Feed:
    """Sends the stored requests, and then the new ones.

    An event with `apis` replaces all that was sent before. One follows whenever an API
    starts or stops, because a reload gives the entry a new history object.
    """

    def __init__(self, hass: HomeAssistant, selection: Selection, send: Send) -> None:
        """Start sending."""
        self._hass = hass
        self._selection = selection
        self._send = send
        self._watchers: dict[ServedApi[Server], Callable[[Row], None]] = {}
        self._reads = deque[Request](maxlen=BATCH_SIZE)
        self._others = deque[Request](maxlen=BATCH_SIZE)
        self._arrived = 0
        self._chart = _Chart()
        self._charted_minute = 0
        self._start_over(async_served_apis(hass))
        self._stop_timer = async_track_time_interval(hass, self._tick, BATCH_INTERVAL)

    @callback
    def async_stop(self) -> None:
        """Stop sending, and leave the histories as they were."""
        self._stop_timer()
        self._unwatch()

    def _unwatch(self) -> None:
        while self._watchers:
            api, watcher = self._watchers.popitem()
            api.history.watchers.remove(watcher)

    def _start_over(self, apis: list[ServedApi[Server]]) -> None:
        self._unwatch()
        for api in apis:
            self._watchers[api] = partial(self._add, api.context.entry.entry_id)
            api.history.watchers.append(self._watchers[api])
        stored = self._selection.stored(apis)
        self._chart = _Chart()
        earliest = time() - CHART_MINUTES * 60
        for _, row in takewhile(lambda request: request.row.time > earliest, stored):
            self._chart.count(row)
        self._flush(
            stored[:FIRST_ROWS],
            len(stored),
            apis=[
                {
                    ATTR_CONFIG_ENTRY_ID: api.context.entry.entry_id,
                    "title": api.context.entry.title,
                    "callers": _callers(api),
                }
                for api in apis
            ],
        )

    def _add(self, entry_id: str, row: Row) -> None:
        if self._selection.matches(entry_id, row):
            self._arrived += 1
            self._chart.count(row)
            waiting = self._reads if is_routine(row) else self._others
            waiting.append(Request(entry_id, row))

    @callback
    def _tick(self, _: datetime) -> None:
        if (apis := async_served_apis(self._hass)) != list(self._watchers):
            self._start_over(apis)
        elif self._arrived or self._charted_minute != _minute(time()):
            self._flush(newest_first([*self._reads, *self._others]), self._arrived)

    def _flush(self, requests: list[Request], total: int, **more: Any) -> None:
        self._reads.clear()
        self._others.clear()
        self._arrived = 0
        self._charted_minute = _minute(time())
        self._send(
            {
                "requests": [request.describe() for request in requests],
                "left_out": total - len(requests),
                "minutes": self._chart.until(self._charted_minute),
                **more,
            }
        )
