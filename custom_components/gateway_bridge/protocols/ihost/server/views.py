"""The devices, lists and event streams that each caller has."""

from collections.abc import Iterable
from functools import partial
from http import HTTPStatus
from typing import Any, NamedTuple

from aiohttp import web

from ...serving import (
    ApiRequest,
    CachedJsonList,
    RequestError,
    ScopeCache,
    ScopedEntities,
    streams,
)
from ...serving.callers import Callers
from .broadcaster import DeviceBroadcaster
from .exposed import ExposedDevices
from .external_devices import ExternalDevices


class _OwnDevices:
    """The external devices that one caller has registered."""

    def __init__(self, external: ExternalDevices, client_id: str) -> None:
        self._external = external
        self._client_id = client_id

    def ids(self) -> Iterable[str]:
        return filter(self.has, self._external.ids())

    def has(self, serial: str) -> bool:
        device = self._external.roster.guests.get(serial)
        return device is not None and device.owner.client_id == self._client_id

    def row(self, serial: str, version: int) -> dict[str, Any]:
        return self._external.row(serial, version)


class View(NamedTuple):
    """The devices of one scoped caller, or of all callers without a scope."""

    broadcaster: DeviceBroadcaster
    exposed: ExposedDevices
    external: ExternalDevices | _OwnDevices


class _CachedLists(NamedTuple):
    """Lets the cache drop a view's lists, while its streams stay open."""

    broadcaster: DeviceBroadcaster

    def close(self) -> None:
        self.broadcaster.forget_lists()


class Views:
    """Builds a scoped caller's view at its first request, and keeps it up to date."""

    def __init__(self, everything: View, external: ExternalDevices) -> None:
        """Use `everything` for the callers without a scope."""
        self._everything = everything
        self._external = external
        self._scoped: dict[str, View] = {}
        self._lists = ScopeCache(_CachedLists(everything.broadcaster), self._lists_of)

    def of(self, call: ApiRequest) -> View:
        """Return a caller's view. Do not keep it across a wait."""
        if call.who.rights.scope is None:
            return self._everything
        client_id = call.caller_id
        if view := self._scoped.get(client_id):
            if view.broadcaster.entities is call.entities:
                return view
            self._drop(client_id)
        broadcaster = DeviceBroadcaster(call.entities)
        exposed = self._everything.exposed.narrowed(call.entities, broadcaster)
        own = _OwnDevices(self._external, client_id)
        broadcaster.sources += (exposed, own)
        self._everything.broadcaster.scoped[client_id] = broadcaster
        view = self._scoped[client_id] = View(broadcaster, exposed, own)
        return view

    def device_list(self, call: ApiRequest, version: int) -> web.Response:
        """Return the whole reply that lists a caller's devices."""
        call.find_list = partial(self._listing, call, version)
        return self._listing(call, version).response(call.request)

    def open_stream(self, call: ApiRequest, version: int) -> web.StreamResponse:
        """Return a stream of the events in a caller's view."""
        count = sum(len(view.broadcaster.streams[version]) for view in self._all())
        if count >= streams.MAX_STREAMS:
            raise RequestError(HTTPStatus.TOO_MANY_REQUESTS, "too many event streams")
        broadcaster = self.of(call).broadcaster
        return broadcaster.streams[version].open(call.caller_id, call.holds)

    def count_streams(self, client_id: str) -> int:
        """Return how many streams a caller has open."""
        return sum(
            open_streams.count(client_id)
            for view in self._all()
            for open_streams in view.broadcaster.streams.values()
        )

    def review(self, callers: Callers) -> None:
        """End the views and the streams that callers no longer have a right to."""
        for client_id, view in list(self._scoped.items()):
            caller = callers.get(client_id)
            if caller is None or caller.entities is not view.broadcaster.entities:
                self._drop(client_id)
        for view in self._all():
            for open_streams in view.broadcaster.streams.values():
                open_streams.review()

    def close(self) -> None:
        """End the scoped callers' views and streams."""
        for client_id in list(self._scoped):
            self._drop(client_id)

    def _listing(self, call: ApiRequest, version: int) -> CachedJsonList:
        view = self.of(call)
        self._lists.of(call.entities)  # Counts the list against the cache's limit.
        return view.broadcaster.listings[version]

    def _all(self) -> list[View]:
        return [self._everything, *self._scoped.values()]

    def _lists_of(self, entities: ScopedEntities) -> _CachedLists:
        broadcasters = (view.broadcaster for view in self._scoped.values())
        return _CachedLists(
            next(each for each in broadcasters if each.entities is entities)
        )

    def _drop(self, client_id: str) -> None:
        view = self._scoped.pop(client_id)
        del self._everything.broadcaster.scoped[client_id]
        view.exposed.close()
        view.broadcaster.close()
        view.broadcaster.forget_lists()
