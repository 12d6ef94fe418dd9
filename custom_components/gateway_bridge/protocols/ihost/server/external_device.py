"""An external device: a third-party device or a camera that a caller registered."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from yarl import URL

from ....model import Capability, Category, Device, Key, Kind
from .. import wire
from .broadcaster import DeviceEvent
from .tokens import Owner

_INFO = ("name", "tags", "display_category", "capabilities", "firmware_version")
_PRESSES = {"press", "multi-press"}
_STREAM = Key(Kind.STREAM)


@dataclass(frozen=True, slots=True)
class ExternalDevice:
    """A registered device, stored in the format of the API version that was used."""

    owner: Owner
    version: int
    target: str
    """The IP address that its service address or stream URL resolved to."""
    own_name: str
    """The name that its owner last registered. A rename does not change this."""
    mirror: wire.CachedDevice

    @property
    def serial(self) -> str:
        """Return the serial number that this API assigned."""
        return self.mirror.device.id

    @property
    def is_camera(self) -> bool:
        """Return whether this is a camera rather than a third-party device."""
        return self.mirror.device.category is Category.CAMERA

    @property
    def endpoint(self) -> dict[str, str]:
        """Return the serial numbers that identify the device in messages."""
        row = self.mirror.row
        return {
            field: row[field]
            for field in ("serial_number", "third_serial_number")
            if field in row
        }

    @property
    def device(self) -> Device:
        """Return the model device. A camera starts disabled, so no stream is opened."""
        device = self.mirror.device
        if (url := device.text(Kind.STREAM)) is None:
            return device
        return replace(
            device,
            capabilities={_STREAM: Capability(enabled=False)},
            state={_STREAM: str(URL(url, encoded=True).with_host(self.target))},
        )

    def with_fields(self, fields: Mapping[str, Any]) -> Self:
        """Return a copy with some fields of the row replaced."""
        return replace(self, mirror=wire.CachedDevice(self.mirror.row | dict(fields)))

    def row(self, version: int) -> dict[str, Any]:
        """Return the device's row in one API version's device list."""
        if version != self.version:
            return wire.endpoints.convert(self.mirror, version)
        row = self.mirror.row
        return row | {"state": wire.endpoints.unstamped(row["state"])}

    def events(
        self, old: Self | None, reported: Mapping[str, Any], version: int
    ) -> Iterator[DeviceEvent]:
        """Yield the events that describe the change from `old` to this device."""
        row = self.row(version)
        if old is None:
            yield "addDevice", row
            return
        before = old.row(version)
        if info := {
            field: row[field] for field in _INFO if row[field] != before[field]
        }:
            yield "updateDeviceInfo", {"name": row["name"], **info}
        if row["online"] != before["online"]:
            yield "updateDeviceOnline", {"online": row["online"]}
        named = {
            entry["capability"] for entry in row["capabilities"] if "name" in entry
        }
        # A press is not a lasting state. Send it whenever it is reported, even if it
        # repeats the last one, and never otherwise.
        lasting = {
            name: row["state"][name] for name in row["state"] if name not in _PRESSES
        }
        presses = {name: reported[name] for name in reported if name in _PRESSES}
        for state, known in ((lasting, before["state"]), (presses, {})):
            for change in _state_changes(state, known, named):
                yield "updateDeviceState", change


def _state_changes(
    state: Mapping[str, Any], before: Mapping[str, Any], named: set[str]
) -> Iterator[dict[str, Any]]:
    """Yield each changed capability, or each changed channel if it has channels."""
    for capability, content in state.items():
        old = before.get(capability, {})
        if content == old:
            continue
        if capability not in named:
            yield {capability: content}
            continue
        for name, channel in content.items():
            if channel != old.get(name):
                yield {capability: {name: channel}}
