"""One device that a caller has brought: a third-party device or a camera."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from yarl import URL

from ....model import Capability, Category, Device, Gesture, Key, Kind
from .. import wire
from .feed import Event

_INFO = ("name", "tags", "display_category", "capabilities", "firmware_version")
_PRESSES = {"press", "multi-press"}
_STREAM = Key(Kind.STREAM)


@dataclass(frozen=True, slots=True)
class Guest:
    """A row in the form of the API version that it came in by."""

    owner: str
    """The client that brought it."""
    version: int
    target: str
    """The IP address that its service address or stream was found to mean."""
    mirror: wire.Mirror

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
        return replace(self, mirror=wire.Mirror(self.mirror.row | dict(fields)))

    def row(self, version: int) -> dict[str, Any]:
        """Return it as one version lists it."""
        if version == self.version:
            return self.mirror.row
        return wire.endpoints.convert(self.mirror, version)

    def events(
        self, old: Self | None, presses: Iterable[tuple[Key, Gesture]], version: int
    ) -> Iterator[Event]:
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
        for state in _state_changes(row, before["state"]):
            yield "updateDeviceState", state
        for key, gesture in presses:
            state = wire.write_state(self.mirror.bindings, {key: gesture})
            yield "updateDeviceState", state


def _state_changes(
    row: Mapping[str, Any], before: Mapping[str, Any]
) -> Iterator[dict[str, Any]]:
    """Yield one capability at a time, and of a named one, one channel."""
    named = {it["capability"] for it in row["capabilities"] if "name" in it}
    for capability, content in row["state"].items():
        old = before.get(capability, {})
        if capability in _PRESSES or content == old:
            continue
        if capability not in named:
            yield {capability: content}
            continue
        for name, channel in content.items():
            if channel != old.get(name):
                yield {capability: {name: channel}}
