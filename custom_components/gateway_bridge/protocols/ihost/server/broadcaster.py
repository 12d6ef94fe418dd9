"""The cached device list and the event streams, for each API version."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from typing import Any, Protocol

from ...common import sse
from ...serving import CachedJsonList, EntitySource, Streams
from ..const import VERSIONS

type DeviceEvent = tuple[str, dict[str, Any] | None]
"""An event's type and payload."""

_HEAD = b'{"error":0,"data":{"device_list":'
_TAIL = b'},"message":"success"}'


class DeviceSource(Protocol):
    """A source of listed devices: the exposed entities or the external devices."""

    def ids(self) -> Iterable[str]:
        """Return the serial numbers of this source's devices."""

    def has(self, serial: str) -> bool:
        """Return whether this source has a device."""

    def row(self, serial: str, version: int) -> dict[str, Any]:
        """Return a device's row in the device list."""


class DeviceBroadcaster:
    """Updates each API version's device list, and sends events to its streams."""

    def __init__(self, entities: EntitySource | None = None) -> None:
        """Start without any source of devices. `entities` is a scoped caller's view."""
        self.entities = entities
        self.sources: list[DeviceSource] = []
        self.streams = {version: Streams() for version in VERSIONS}
        self.scoped: dict[str, DeviceBroadcaster] = {}
        """The broadcaster of each scoped caller, by the caller's id."""
        self.listings = self._empty_lists()

    def forget_lists(self) -> None:
        """Free the cached lists. They are built again when next requested."""
        self.listings = self._empty_lists()

    def tell(
        self,
        endpoint: dict[str, str],
        events: Callable[[int], Iterable[DeviceEvent]],
        owner_id: str = "",
    ) -> None:
        """Broadcast a device's change. Events are built only if a stream is open.

        An external device's change also goes to its owner, if that caller is scoped.
        """
        if own := self.scoped.get(owner_id):
            own.tell(endpoint, events)
        serial = endpoint["serial_number"]
        is_listed = any(source.has(serial) for source in self.sources)
        for version, streams in self.streams.items():
            self.listings[version].forget(serial, is_listed=is_listed)
            for name, payload in events(version) if streams else ():
                data: dict[str, Any] = (
                    {} if name == "addDevice" else {"endpoint": endpoint}
                )
                if payload is not None:
                    data["payload"] = payload
                streams.send(sse.encode(f"device#v{version}#{name}", data))

    def close(self, client_id: str | None = None) -> None:
        """End the streams of one caller, or all streams."""
        for streams in self.streams.values():
            streams.close(client_id)

    def _empty_lists(self) -> dict[int, CachedJsonList]:
        return {
            version: CachedJsonList(
                self._ids, partial(self._row, version), _HEAD, _TAIL
            )
            for version in VERSIONS
        }

    def _ids(self) -> Iterable[str]:
        return chain.from_iterable(source.ids() for source in self.sources)

    def _row(self, version: int, serial: str) -> dict[str, Any]:
        source = next(source for source in self.sources if source.has(serial))
        return source.row(serial, version)
