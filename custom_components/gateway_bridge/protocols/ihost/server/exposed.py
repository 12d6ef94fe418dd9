"""The exposed entities as an iHost's devices, with the names and tags callers gave."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypedDict

import orjson
import voluptuous as vol

from ....model import Change, Device, InvalidValueError, Section, Updated
from ...serving import Call, Host
from .. import wire

MAX_TAGS = 8 * 1024


class _Notes(TypedDict, total=False):
    name: str
    tags: dict[str, Any]


_NOTES = vol.Schema({"name": str, "tags": dict})


def merge_tags(tags: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """Return tags with others laid over their top level, within the size limit."""
    merged = {**tags, **more}
    if len(orjson.dumps(merged)) > MAX_TAGS:
        raise InvalidValueError("tags", "at most 8 KB in all")
    return merged


class Exposed:
    """Lists, changes and withdraws exposed entities.

    A name given here holds for this contract only; the entity keeps its own.
    """

    def __init__(self, host: Host, on_change: Callable[[Change, bool], None]) -> None:
        """Report each change, and whether the device's tags are part of it."""
        self._host = host
        self._notes: Section[_Notes] = host.storage.section("notes", _NOTES)
        self._on_change = on_change
        self.close = host.home.subscribe(self._forward)

    def ids(self) -> Iterable[str]:
        """Return the serial numbers."""
        return self._host.home.devices

    def row(self, serial: str, version: int) -> dict[str, Any]:
        """Return a device as it is listed."""
        device = self._named(self._host.home.require(serial))
        return {
            "serial_number": serial,
            **wire.write_device(device, version),
            "tags": self._notes.data.get(serial, {}).get("tags", {}),
            "online": device.online,
        }

    async def update(
        self, call: Call, serial: str, version: int, body: Mapping[str, Any]
    ) -> None:
        """Apply a device update, once all of it has been checked."""
        home = self._host.home
        device = home.require(serial)
        if body.get("configuration") or body.get("capabilities"):
            raise InvalidValueError("configuration", "left out for this device")
        bindings = wire.bind(device, version)
        values = wire.parse_command(device, bindings, body.get("state", {}))
        if "tags" in body:
            merge_tags(self._notes.data.get(serial, {}).get("tags", {}), body["tags"])
        if values:
            await home.set(serial, values, call.caller)
        if "name" in body or "tags" in body:
            await self._annotate(device, body)

    async def delete(self, serial: str) -> None:
        """Withdraw a device from this contract."""
        await self._host.withdraw(serial)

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
            self._on_change(Updated(self._named(current), before), retagged)

    def _named(self, device: Device) -> Device:
        name = self._notes.data.get(device.id, {}).get("name")
        return device if name is None else replace(device, name=name)

    def _forward(self, change: Change) -> None:
        if isinstance(change, Updated) and change.device.id in self._notes.data:
            change = Updated(self._named(change.device), self._named(change.old))
        self._on_change(change, False)
