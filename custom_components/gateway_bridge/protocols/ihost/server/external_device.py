"""One device that a caller has brought: a third-party device or a camera."""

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
    """A row in the form of the API version that it came in by."""

    owner: Owner
    version: int
    target: str
    """The IP address that its service address or stream was found to mean."""
    own_name: str
    """What its owner last described it as, whatever it has been renamed since."""
    mirror: wire.CachedDevice

    @property
    def serial(self) -> str:
        """Return the serial number that it was given here."""
        return self.mirror.device.id

    @property
    def is_camera(self) -> bool:
        """Tell whether it is a camera, and so no third-party device."""
        return self.mirror.device.category is Category.CAMERA

    @property
    def endpoint(self) -> dict[str, str]:
        """Return its serial numbers."""
        row = self.mirror.row
        return {
            it: row[it] for it in ("serial_number", "third_serial_number") if it in row
        }

    @property
    def device(self) -> Device:
        """Return it in the model. A stream is opened only once the user enables it."""
        device = self.mirror.device
        if (url := device.text(Kind.STREAM)) is None:
            return device
        return replace(
            device,
            capabilities={_STREAM: Capability(enabled=False)},
            state={_STREAM: str(URL(url, encoded=True).with_host(self.target))},
        )

    def with_fields(self, fields: Mapping[str, Any]) -> Self:
        """Return it with some fields of its row replaced."""
        return replace(self, mirror=wire.CachedDevice(self.mirror.row | dict(fields)))

    def row(self, version: int) -> dict[str, Any]:
        """Return it as one version lists it."""
        if version != self.version:
            return wire.endpoints.convert(self.mirror, version)
        row = self.mirror.row
        return row | {"state": wire.endpoints.unstamped(row["state"])}

    def events(
        self, old: Self | None, reported: Mapping[str, Any], version: int
    ) -> Iterator[DeviceEvent]:
        """Yield the events that lead from how it was to how it is."""
        row = self.row(version)
        if old is None:
            yield "addDevice", row
            return
        before = old.row(version)
        if info := {it: row[it] for it in _INFO if row[it] != before[it]}:
            yield "updateDeviceInfo", {"name": row["name"], **info}
        if row["online"] != before["online"]:
            yield "updateDeviceOnline", {"online": row["online"]}
        named = {it["capability"] for it in row["capabilities"] if "name" in it}
        # A press is news each time that it is reported, and at no other time.
        lasting = {it: row["state"][it] for it in row["state"] if it not in _PRESSES}
        presses = {it: reported[it] for it in reported if it in _PRESSES}
        for state, known in ((lasting, before["state"]), (presses, {})):
            for change in _state_changes(state, known, named):
                yield "updateDeviceState", change


def _state_changes(
    state: Mapping[str, Any], before: Mapping[str, Any], named: set[str]
) -> Iterator[dict[str, Any]]:
    """Yield one capability at a time, and of a named one, one channel."""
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
