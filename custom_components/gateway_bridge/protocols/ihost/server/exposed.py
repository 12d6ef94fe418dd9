"""The exposed entities as iHost devices, with the names and tags that callers set."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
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
    UnsupportedError,
    Updated,
)
from ...serving import Access, ApiRequest, EntitySource, ServerContext
from ...serving.id_rules import Shape
from .. import wire
from ..wire.shapes import Layout
from .broadcaster import DeviceBroadcaster, DeviceEvent
from .conventions import bind, parse_command, present
from .tags import merge_tags


class _Notes(TypedDict, total=False):
    name: str
    tags: dict[str, Any]


_NOTES = vol.Schema({"name": str, "tags": dict})
_DESCRIPTION = ("display_category", "capabilities", "tags")


class ExposedDevices:
    """Lists, updates and withdraws exposed entities.

    A name that a caller sets applies to this API only, and does not rename the entity.
    An alarm panel is not listed as a device: the security routes serve it.
    """

    def __init__(
        self,
        host: ServerContext,
        feed: DeviceBroadcaster,
        *,
        entities: EntitySource | None = None,
        parent: ExposedDevices | None = None,
    ) -> None:
        """Load the stored names and tags, and start broadcasting entity changes."""
        self._context = host
        self._entities = entities or host.home
        self._notes: Section[_Notes] = (
            parent._notes if parent else host.storage.section("notes", _NOTES)  # noqa: SLF001
        )
        self._views: list[ExposedDevices] = parent._views if parent else []  # noqa: SLF001
        """Every view of these entities. They share the names and tags."""
        self._views.append(self)
        self._broadcaster = feed
        self._assigned = host.home.assigned
        """The assigned ids that callers have been told of."""
        self._ids = {
            device.id: None
            for device in self._entities.devices.values()
            if _is_listed(device)
        }
        self._unsubscribe = self._entities.subscribe(self._on_change)

    def narrowed(
        self, entities: EntitySource, feed: DeviceBroadcaster
    ) -> ExposedDevices:
        """Return the same devices, limited to a scoped caller's entities."""
        return ExposedDevices(self._context, feed, entities=entities, parent=self)

    def close(self) -> None:
        """Stop following the entities."""
        self._unsubscribe()
        if self in self._views:
            self._views.remove(self)

    def ids(self) -> Iterable[str]:
        """Return the serial numbers."""
        return self._ids

    def has(self, serial: str) -> bool:
        """Return whether a serial number belongs to an exposed entity."""
        return serial in self._ids

    def row(self, serial: str, version: int) -> dict[str, Any]:
        """Return a device's row in the device list."""
        device = self._with_stored_name(self._require(serial))
        shape = self._shape(serial)
        shown = present(device, version, self._layout(serial))
        tags = self._notes.data.get(serial, {}).get("tags", {})
        return {
            "serial_number": serial,
            **(
                wire.shapes.write(shape, shown, version)
                if shape
                else wire.write_device(shown, version)
            ),
            "tags": shape.get("tags", {}) | tags,
            "online": device.online,
        }

    async def update(
        self,
        call: ApiRequest,
        serial: str,
        version: int,
        body: Mapping[str, Any],
        *,
        eco_is_off: bool = False,
    ) -> None:
        """Validate a whole device update, then apply it.

        With `eco_is_off`, `ECO` turns a thermostat off even if it has an eco preset.
        """
        device = call.target(self._require(serial).id)
        if "name" in body or "tags" in body:
            call.need(Access.MANAGE)
        layout = self._layout(serial)
        values = parse_command(
            device,
            version,
            body.get("state", {}),
            eco_is_off=eco_is_off and not layout,
            layout=layout,
        )
        for field in ("configuration", "capabilities"):
            if body.get(field) and not (layout and field == "capabilities"):
                raise InvalidValueError(
                    field, "left out for this device: it has no calibration or settings"
                )
        if layout and (changes := body.get("capabilities")):
            call.need(Access.MANAGE)
            values |= wire.settings.parse_changes(layout.forms[version].row, changes)
        if "tags" in body:
            merge_tags(self._notes.data.get(serial, {}).get("tags", {}), body["tags"])
        if values:
            await call.command(serial, values)
        if "name" in body or "tags" in body:
            await self._save_name_and_tags(device, body)

    async def query(self, serial: str, version: int, name: str, query: Any) -> Any:
        """Return a capability's current state. History queries are not supported."""
        row = self.row(serial, version)
        if not any(wire.entries(row, name)):
            raise InvalidValueError("capability", "one of this device's")
        device = self._require(serial)
        if layout := self._layout(serial):
            shown = present(device, version, layout)
            if not any(
                binding.trait.capability == name and key in shown.capabilities
                for key, binding in layout.bind(shown, version).items()
            ):
                raise UnsupportedError(f"no entity of this device provides its {name}")
        device.check({})
        return row["state"].get(name, {})

    async def delete(self, serial: str) -> None:
        """Stop exposing a device through this API."""
        await self._context.withdraw(self._require(serial).id)

    async def carry_over(self, moves: Mapping[str, str]) -> None:
        """Move names and tags to new serial numbers, and announce changed shapes."""
        before = self._assigned
        self._assigned = self._context.home.assigned
        for serial, old in before.items():
            if old.shape != self._shape(serial):
                for view in self._views:
                    view._announce(serial, _DESCRIPTION)  # noqa: SLF001
        for old_serial, serial in moves.items():
            if moved := self._notes.data.get(old_serial):
                # The new serial number's own notes win.
                await self._save(serial, moved | self._notes.data.get(serial, {}))
                await self._save(old_serial, {})

    async def forget_names(self, serials: Iterable[str]) -> None:
        """Drop the names that callers gave to some devices."""
        for serial in serials:
            if "name" in (notes := self._notes.data.get(serial, {}).copy()):
                del notes["name"]
                await self._save(serial, notes)

    def _shape(self, serial: str) -> Shape:
        assigned = self._context.home.assigned.get(serial)
        return assigned.shape if assigned else {}

    def _layout(self, serial: str) -> Layout | None:
        shape = self._shape(serial)
        return wire.shapes.layout_of(shape) if shape else None

    def _require(self, serial: str) -> Device:
        if serial not in self._ids:
            raise NotFoundError("no such device")
        return self._entities.require(serial)

    async def _save_name_and_tags(
        self, device: Device, body: Mapping[str, Any]
    ) -> None:
        async with self._notes.edit() as all_notes:
            old = all_notes.get(device.id, {})
            notes = old.copy()
            all_notes[device.id] = notes
            if "name" in body:
                notes["name"] = body["name"]
            if "tags" in body:
                notes["tags"] = merge_tags(old.get("tags", {}), body["tags"])
        self._on_saved(device.id, old, notes)

    async def _save(self, serial: str, notes: _Notes) -> None:
        async with self._notes.edit() as all_notes:
            old = all_notes.pop(serial, {})
            if notes:
                all_notes[serial] = notes
        self._on_saved(serial, old, notes)

    def _on_saved(self, serial: str, old: _Notes, notes: _Notes) -> None:
        # Compare as JSON, because in Python 1 == True.
        retagged = orjson.dumps(notes.get("tags")) != orjson.dumps(old.get("tags"))
        for view in self._views:
            view._announce(serial, ("tags",) if retagged else (), old)  # noqa: SLF001

    def _announce(
        self, serial: str, fields: Sequence[str], old: _Notes | None = None
    ) -> None:
        """Announce some fields of a row, and its name if that differs from `old`'s."""
        if serial in self._ids:
            current = self._entities.devices[serial]
            before = replace(current, name=(old or {}).get("name", current.name))
            self._notify(Updated(self._with_stored_name(current), before), fields)

    def _with_stored_name(self, device: Device) -> Device:
        name = self._notes.data.get(device.id, {}).get("name")
        return device if name is None else replace(device, name=name)

    def _on_change(self, change: Change) -> None:
        device = change.device
        if isinstance(change, Updated) and _is_listed(change.old) != _is_listed(device):
            # The serial number has moved from or to an alarm panel.
            change = Added(device) if _is_listed(device) else Removed(change.old)
        elif not _is_listed(device):
            return
        if isinstance(change, Added):
            self._ids[device.id] = None
        elif isinstance(change, Removed):
            del self._ids[device.id]
        elif isinstance(change, Updated) and device.id in self._notes.data:
            change = Updated(
                self._with_stored_name(device), self._with_stored_name(change.old)
            )
        self._notify(change, ())

    def _notify(self, change: Change, fields: Sequence[str]) -> None:
        endpoint = {"serial_number": change.device.id}
        self._broadcaster.tell(endpoint, partial(self._events, change, fields))

    def _events(
        self, change: Change, changed: Sequence[str], version: int
    ) -> Iterator[DeviceEvent]:
        layout = self._layout(change.device.id)
        device = present(change.device, version, layout)
        bindings = bind(device, version, layout)
        match change:
            case Added():
                yield "addDevice", self.row(device.id, version)
            case Removed():
                yield "deleteDevice", None
            case Pressed(key=key, gesture=gesture):
                if state := wire.write_state(bindings, {key: gesture}):
                    yield "updateDeviceState", state
            case Updated():
                old = present(change.old, version, layout)
                fields = list(changed)
                if _outline(device, version, layout) != _outline(old, version, layout):
                    fields += ["display_category", "capabilities"]
                if fields or device.name != old.name:
                    row = self.row(device.id, version)
                    yield (
                        "updateDeviceInfo",
                        {field: row[field] for field in ("name", *fields)},
                    )
                if device.online != old.online:
                    yield "updateDeviceOnline", {"online": device.online}
                # Send one event per capability, because some callers read only the
                # first.
                for state in wire.state_changes(device, old, version, bindings):
                    yield "updateDeviceState", state
            case _:
                assert_never(change)


def _is_listed(device: Device) -> bool:
    return device.category is not Category.ALARM


def _outline(device: Device, version: int, layout: Layout | None) -> object:
    """Return what decides a row's category and capabilities."""
    if layout:
        return layout.describe(device, version)
    return device.category, device.capabilities, device.text(Kind.STREAM)
