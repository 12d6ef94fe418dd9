"""One API version's view of the devices: its list, and its event stream."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ....model import Added, Change, Device, Pressed, Removed, Updated
from ... import sse
from ...serving import Listing, Streams
from .. import wire

type Event = tuple[str, dict[str, Any] | None]
"""An event's type and payload."""

_HEAD = b'{"error":0,"data":{"device_list":'
_TAIL = b'},"message":"success"}'


class Feed:
    """Keeps the list's bytes fresh, and turns changes into events."""

    def __init__(
        self,
        version: int,
        ids: Callable[[], Iterable[str]],
        row: Callable[[str, int], dict[str, Any]],
    ) -> None:
        """Serve `row(serial, version)` for each of `ids()`."""
        self.version = version
        self.streams = Streams()
        self.listing = Listing(ids, self._row, _HEAD, _TAIL)
        self._any_row = row

    def tell(self, change: Change, retagged: bool) -> None:
        """Pass on a change of an exposed entity."""
        self.listing.forget(change.device.id)
        if self.streams:
            for event in self._events(change, retagged):
                self.send({"serial_number": change.device.id}, event)

    def send(self, endpoint: dict[str, str], event: Event) -> None:
        """Send an event about one device to every stream."""
        name, payload = event
        data: dict[str, Any] = {} if name == "addDevice" else {"endpoint": endpoint}
        if payload is not None:
            data["payload"] = payload
        self.streams.send(sse.encode(f"device#v{self.version}#{name}", data))

    def _row(self, serial: str) -> dict[str, Any]:
        return self._any_row(serial, self.version)

    def _events(self, change: Change, retagged: bool) -> Iterator[Event]:
        device = change.device
        match change:
            case Added():
                yield "addDevice", self._row(device.id)
            case Removed():
                yield "deleteDevice", None
            case Pressed(key=key, gesture=gesture):
                bindings = wire.bind(device, self.version)
                yield "updateDeviceState", wire.write_state(bindings, {key: gesture})
            case Updated(old=old):
                yield from self._info_events(device, old, retagged)
                if device.online != old.online:
                    yield "updateDeviceOnline", {"online": device.online}
                # Some clients look only at an event's first capability.
                for state in wire.state_changes(device, old, self.version):
                    yield "updateDeviceState", state

    def _info_events(
        self, device: Device, old: Device, retagged: bool
    ) -> Iterator[Event]:
        fields = ["tags"] if retagged else []
        if (device.category, device.capabilities) != (old.category, old.capabilities):
            fields += ["display_category", "capabilities"]
        if fields or device.name != old.name:
            row = self._row(device.id)
            yield "updateDeviceInfo", {name: row[name] for name in ("name", *fields)}
