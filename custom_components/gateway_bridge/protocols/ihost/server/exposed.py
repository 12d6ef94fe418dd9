"""The exposed entities as an iHost's devices, with the names and tags callers gave."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypedDict, assert_never

import orjson
import voluptuous as vol

from ....model import (
    Added,
    Category,
    Change,
    Device,
    InvalidValueError,
    Kind,
    NotFoundError,
    Pressed,
    Removed,
    Section,
    Updated,
)
from ...serving import ApiRequest, ServerContext
from .. import wire
from .broadcaster import DeviceBroadcaster, DeviceEvent
from .conventions import parse_command, present
from .tags import merge_tags


class _Notes(TypedDict, total=False):
    name: str
    tags: dict[str, Any]


_NOTES = vol.Schema({"name": str, "tags": dict})


class ExposedDevices:
    """Lists, changes and withdraws exposed entities.

    A name given here holds for this contract only; the entity keeps its own. An alarm
    panel is no device: it stands behind the security routes.
    """

    def __init__(self, host: ServerContext, feed: DeviceBroadcaster) -> None:
        """Open the stored notes, and tell the feed of each change."""
        self._host = host
        self._notes: Section[_Notes] = host.storage.section("notes", _NOTES)
        self._feed = feed
        self._ids = {it.id: None for it in host.home.devices.values() if _is_listed(it)}
        self.close = host.home.subscribe(self._forward)

    def ids(self) -> Iterable[str]:
        """Return the serial numbers."""
        return self._ids

    def has(self, serial: str) -> bool:
        """Tell whether a serial number is one of those."""
        return serial in self._ids

    def row(self, serial: str, version: int) -> dict[str, Any]:
        """Return a device as it is listed."""
        device = self._named(self._require(serial))
        return {
            "serial_number": serial,
            **wire.write_device(present(device, version), version),
            "tags": self._notes.data.get(serial, {}).get("tags", {}),
            "online": device.online,
        }

    async def update(
        self, call: ApiRequest, serial: str, version: int, body: Mapping[str, Any]
    ) -> None:
        """Apply a device update, once all of it has been checked."""
        device = self._require(serial)
        for field in ("configuration", "capabilities"):
            if body.get(field):
                raise InvalidValueError(field, "left out for this device")
        # Homebridge's Off is ECO. It speaks version 1, and links without a name.
        eco_is_off = version == 1 and not call.username
        state = body.get("state", {})
        values = parse_command(device, version, state, eco_is_off=eco_is_off)
        if "tags" in body:
            merge_tags(self._notes.data.get(serial, {}).get("tags", {}), body["tags"])
        if values:
            await self._host.home.set(serial, values, call.caller)
        if "name" in body or "tags" in body:
            await self._annotate(device, body)

    async def query(self, serial: str, version: int, name: str, query: Any) -> Any:
        """Return one capability's state. An entity has no history to ask for."""
        row = self.row(serial, version)
        if not any(wire.entries(row, name)):
            raise InvalidValueError("capability", "one of this device's")
        self._require(serial).check({})
        return row["state"].get(name, {})

    async def delete(self, serial: str) -> None:
        """Withdraw a device from this contract."""
        await self._host.withdraw(self._require(serial).id)

    def _require(self, serial: str) -> Device:
        if serial not in self._ids:
            raise NotFoundError("no such device")
        return self._host.home.require(serial)

    async def _annotate(self, device: Device, body: Mapping[str, Any]) -> None:
        async with self._notes.edit() as all_notes:
            old = all_notes.get(device.id, {})
            notes = all_notes[device.id] = old.copy()
            if "name" in body:
                notes["name"] = body["name"]
            if "tags" in body:
                notes["tags"] = merge_tags(old.get("tags", {}), body["tags"])
        # To Python, 1 equals true.
        retagged = orjson.dumps(notes.get("tags")) != orjson.dumps(old.get("tags"))
        if current := self._host.home.devices.get(device.id):
            before = replace(current, name=old.get("name", current.name))
            self._tell(Updated(self._named(current), before), retagged)

    def _named(self, device: Device) -> Device:
        name = self._notes.data.get(device.id, {}).get("name")
        return device if name is None else replace(device, name=name)

    def _forward(self, change: Change) -> None:
        device = change.device
        if not _is_listed(device):
            return
        if isinstance(change, Added):
            self._ids[device.id] = None
        elif isinstance(change, Removed):
            del self._ids[device.id]
        elif isinstance(change, Updated) and device.id in self._notes.data:
            change = Updated(self._named(device), self._named(change.old))
        self._tell(change, False)

    def _tell(self, change: Change, retagged: bool) -> None:
        endpoint = {"serial_number": change.device.id}
        self._feed.tell(endpoint, partial(self._events, change, retagged))

    def _events(
        self, change: Change, retagged: bool, version: int
    ) -> Iterator[DeviceEvent]:
        device = present(change.device, version)
        match change:
            case Added():
                yield "addDevice", self.row(device.id, version)
            case Removed():
                yield "deleteDevice", None
            case Pressed(key=key, gesture=gesture):
                bindings = wire.bind(device, version)
                yield "updateDeviceState", wire.write_state(bindings, {key: gesture})
            case Updated():
                old = present(change.old, version)
                fields = ["tags"] if retagged else []
                if _shape(device) != _shape(old):
                    fields += ["display_category", "capabilities"]
                if fields or device.name != old.name:
                    row = self.row(device.id, version)
                    yield "updateDeviceInfo", {it: row[it] for it in ("name", *fields)}
                if device.online != old.online:
                    yield "updateDeviceOnline", {"online": device.online}
                # Some clients look only at an event's first capability.
                for state in wire.state_changes(device, old, version):
                    yield "updateDeviceState", state
            case _:
                assert_never(change)


def _is_listed(device: Device) -> bool:
    return device.category is not Category.ALARM


def _shape(device: Device) -> tuple[object, ...]:
    return device.category, device.capabilities, device.text(Kind.STREAM)
