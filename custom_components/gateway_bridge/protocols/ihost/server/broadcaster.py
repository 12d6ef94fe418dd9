"""The device list and the event stream, once for each API version."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from typing import Any, Protocol

from ...common import sse
from ...serving import CachedJsonList, Streams
from ..const import VERSIONS

type DeviceEvent = tuple[str, dict[str, Any] | None]
"""An event's type and payload."""

_HEAD = b'{"error":0,"data":{"device_list":'
_TAIL = b'},"message":"success"}'


class DeviceSource(Protocol):
    """One part of the device list."""

    def ids(self) -> Iterable[str]:
        """Return its serial numbers."""

    def has(self, serial: str) -> bool:
        """Tell whether a serial number is one of those."""

    def row(self, serial: str, version: int) -> dict[str, Any]:
        """Return a device as it is listed."""


class DeviceBroadcaster:
    """Keeps each version's list fresh, and sends each version its own events."""

    def __init__(self) -> None:
        """Start without any source of devices."""
        self.sources: list[DeviceSource] = []
        self.streams = {version: Streams() for version in VERSIONS}
        self.listings = {
            version: CachedJsonList(
                self._ids, partial(self._row, version), _HEAD, _TAIL
            )
            for version in VERSIONS
        }

    def tell(
        self, endpoint: dict[str, str], events: Callable[[int], Iterable[DeviceEvent]]
    ) -> None:
        """Pass on a device's change. Its events are worked out only for listeners."""
        for version, streams in self.streams.items():
            self.listings[version].forget(endpoint["serial_number"])
            for name, payload in events(version) if streams else ():
                data: dict[str, Any] = (
                    {} if name == "addDevice" else {"endpoint": endpoint}
                )
                if payload is not None:
                    data["payload"] = payload
                streams.send(sse.encode(f"device#v{version}#{name}", data))

    def close(self, client_id: str | None = None) -> None:
        """End one client's streams, or all."""
        for streams in self.streams.values():
            streams.close(client_id)

    def _ids(self) -> Iterable[str]:
        return chain.from_iterable(source.ids() for source in self.sources)

    def _row(self, version: int, serial: str) -> dict[str, Any]:
        source = next(it for it in self.sources if it.has(serial))
        return source.row(serial, version)
