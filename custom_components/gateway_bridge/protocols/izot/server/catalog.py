"""The exposed entities as numbered devices and datapoints, with the notes on them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import voluptuous as vol

from ....model import Change, Device, NotFoundError, Pressed, Removed, Section, Updated
from ...common.jsonio import as_id
from ...common.pacing import Pacer
from ...common.timestamps import write_time
from ...serving import ServerContext, unchecked
from ...serving.id_rules import Shape
from . import numbering, points, shapes
from .ids import AssignedDevice, datapoints_of, entity_of, path_of
from .numbering import Numbering, datapoint_key
from .points import ServedDatapoint

type Collection = numbering.Collection
type Row = dict[str, Any]

MAX_NAME = 30
SOURCE = "homeassistant"

_NOTES = vol.Schema({"notes": str, "categories": str, "hidden": bool})
_NO_NOTES: Mapping[Collection, Row] = {
    "devices": {"categories": "", "notes": "", "hidden": False},
    "datapoints": {"categories": "", "notes": ""},
}


@dataclass(slots=True)
class Resource:
    """A device, or one datapoint of it."""

    key: str
    device_id: str
    point: ServedDatapoint | None
    row: Row
    """Its fields in the order in which they are sent, with ids in place of links."""
    entity: str = ""
    """The own device id of the entity that provides a datapoint."""


def _metadata(device: Device) -> tuple[object, ...]:
    """Return the properties that appear in a device's rows, other than its state."""
    return (
        device.name,
        device.manufacturer,
        device.category,
        device.online,
        device.capabilities,
        isinstance(device, AssignedDevice) and (device.shape, device.datapoints),
    )


def _fields(device: Device) -> Row:
    """Return the fields that describe a device."""
    shape: Shape = {}
    main = device
    if isinstance(device, AssignedDevice):
        shape = device.shape
        main = next(iter(device.entities.values()))
    uid = main.id.replace("-", "")[-12:].upper()
    fields = {
        "devid": uid,
        "uid": uid,
        "pid": "0" * 16,
        "name": device.name[:MAX_NAME],
        "brand": (device.manufacturer or "Home Assistant")[:MAX_NAME],
        "type": points.type_of(main),
        "source": SOURCE,
    }
    return fields | {name: shape[name] for name in shapes.FIELDS if name in shape}


class Catalog:
    """Keeps a row for each resource, and updates its timestamp when it changes."""

    def __init__(
        self, host: ServerContext, on_change: Callable[[Collection, int], None]
    ) -> None:
        """Load the stored ids and notes. `on_change` is called for each changed row."""
        self._entities = host.home
        self._on_change = on_change
        self._numbering = Numbering(host.storage)
        self._notes: Section[Row] = host.storage.section("notes", _NOTES)
        self.resources: dict[Collection, dict[int, Resource]] = {
            "devices": {},
            "datapoints": {},
        }
        self._listed: dict[str, set[tuple[Collection, int]]] = {}
        self._waiting: dict[str, None] = {}
        self._unsorted = False
        self.close = self._entities.subscribe(self._on_entity_change)

    @property
    def is_settled(self) -> bool:
        """Return whether `settle` has nothing to do."""
        self._follow_assigned()
        return not (self._waiting or self._unsorted)

    async def settle(self) -> None:
        """Assign ids to new resources. Call this before reading.

        A resource whose id cannot be saved is left out, and the next call tries again.
        """
        self._follow_assigned()
        is_saved = True
        while self._waiting and is_saved:
            waiting = [self._entities.devices[device_id] for device_id in self._waiting]
            is_saved = await self._numbering.try_assign(waiting)
            await self._refresh(list(self._waiting))
        if self._unsorted:
            self._unsorted = False
            self.resources = {
                name: dict(sorted(by_id.items()))
                for name, by_id in self.resources.items()
            }

    def find(self, collection: Collection, number: object) -> Resource:
        """Return a resource, or raise."""
        wanted = as_id(number)
        if wanted is None or wanted not in self.resources[collection]:
            raise NotFoundError("no such resource")
        return self.resources[collection][wanted]

    def rows_of(self, device_id: str) -> Iterable[tuple[Collection, int]]:
        """Return the ids of a device and of its datapoints."""
        return self._listed.get(device_id, ())

    def issued(self) -> dict[str, str]:
        """Return the automatic ids, each with its entity's own device id."""
        self._follow_assigned()
        return self._numbering.issued()

    def shape_of(self, device_id: str, assigned: Shape) -> Shape:
        """Return the shape that gives a device the datapoint ids and notes it has now."""
        shape = dict(assigned)
        datapoints = {row["id"]: row for row in shapes.datapoints_of(assigned)}
        for collection, number in self.rows_of(device_id):
            notes = self._notes.data.get(self._notes_key(collection, number), {})
            if collection == "devices":
                shape |= notes
            else:
                name = self.resources[collection][number].row["name"]
                row = datapoints.get(number, {"id": number, "name": name})
                datapoints[number] = row | notes
        if datapoints:
            shape["datapoints"] = [datapoints[number] for number in sorted(datapoints)]
            if not shapes.is_fixed(assigned):
                shape["extensible"] = True
        return shape

    async def annotate(self, collection: Collection, edits: Mapping[int, Row]) -> None:
        """Store notes, categories and flags, for several resources in one write."""
        keys = {number: self._notes_key(collection, number) for number in edits}
        async with self._notes.edit() as notes:
            for number, fields in edits.items():
                notes[keys[number]] = notes.get(keys[number], {}) | fields
        listed = self.resources[collection]
        await self._refresh(
            {listed[number].device_id for number in edits if number in listed}
        )

    async def carry_over(self, moves: Mapping[str, str]) -> None:
        """Copy notes from the ids that entities had to their new ids that have none."""
        if not (moves and self._notes.data):
            return
        await self.settle()
        copies = {}
        for old, new in moves.items():
            for collection, number in self.rows_of(new):
                resource = self.resources[collection][number]
                key = old if collection == "devices" else resource.key
                if old in self._entities.assigned and collection == "devices":
                    source = f"assigned/{old}"
                else:
                    source = path_of(
                        collection, self._numbering.stored(collection, key)
                    )
                has_notes = any(resource.row[name] for name in _NO_NOTES[collection])
                if source in self._notes.data and not has_notes:
                    copies[self._notes_key(collection, number)] = source
        if copies:
            async with self._notes.edit() as notes:
                notes.update({new: notes.get(old, {}) for new, old in copies.items()})
            await self._refresh(set(moves.values()))

    async def delete(self, collection: Collection, resource: Resource) -> None:
        """Delete a resource's id and notes. Its entity stays, and gets a new id.

        An id that the owner assigned stays, and so do the datapoints of such a device.
        """
        if self._numbering.is_assigned(collection, resource.row["id"]):
            await self.annotate(collection, {resource.row["id"]: _NO_NOTES[collection]})
            return
        deleted = [(collection, resource.row["id"])]
        if collection == "devices":
            deleted = list(self._listed[resource.device_id])
        keys = [(name, self.resources[name][number].key) for name, number in deleted]
        await self._retire("devices", keys)
        # Finish a deletion that has begun, even if the caller loses access meanwhile.
        with unchecked():
            await self._retire("datapoints", keys)
            await self._refresh([resource.device_id])
            async with self._notes.edit() as notes:
                for name, number in deleted:
                    notes.pop(path_of(name, number), None)

    async def _retire(
        self, collection: Collection, keys: list[tuple[Collection, str]]
    ) -> None:
        await self._numbering.retire(
            collection, (key for table, key in keys if table == collection)
        )

    def _notes_key(self, collection: Collection, number: int) -> str:
        """Keep an assigned id from showing the notes of the entity that it displaced."""
        path = path_of(collection, number)
        is_assigned = self._numbering.is_assigned(collection, number)
        return f"assigned/{path}" if is_assigned else path

    def _notes_of(self, collection: Collection, number: int, shape: Shape) -> Row:
        stored = self._notes.data.get(self._notes_key(collection, number), {})
        blank = _NO_NOTES[collection]
        return {name: shape.get(name, blank[name]) for name in blank} | stored

    def _follow_assigned(self) -> None:
        """Unlist the devices that have an automatic id which is now assigned."""
        for collection, number in self._numbering.follow(self._entities.assigned):
            if resource := self.resources[collection].get(number):
                self._unlist(self._listed.pop(resource.device_id))
                self._waiting[resource.device_id] = None

    async def _refresh(self, device_ids: Iterable[str]) -> None:
        pacer = Pacer()
        for device_id in device_ids:
            self._follow_assigned()
            if device := self._entities.devices.get(device_id):
                self._update(device)
            await pacer.breathe()

    def _on_entity_change(self, change: Change) -> None:
        self._follow_assigned()
        if isinstance(change, Removed):
            self._waiting.pop(change.device.id, None)
            self._unlist(self._listed.pop(change.device.id, set()))
        elif isinstance(change, Updated) and self._only_state_changed(change):
            self._update_values(change.device)
        elif not isinstance(change, Pressed):
            self._update(change.device)

    def _only_state_changed(self, change: Updated) -> bool:
        """Tell whether a listed device has changed in nothing but its state."""
        device = change.device
        is_listed = device.id in self._listed and device.id not in self._waiting
        return is_listed and _metadata(device) == _metadata(change.old)

    def _update_values(self, device: Device) -> None:
        for collection, number in self._listed[device.id]:
            old = self.resources[collection][number]
            if old.point:
                value = points.shown(entity_of(device, old.entity), old.point)
                if value != old.row["value"]:
                    self._list(collection, replace(old, row=old.row | {"value": value}))

    def _update(self, device: Device) -> None:
        number = self._numbering.of_device(device.id)
        named = datapoints_of(device)
        own = {
            found: (entity, datapoint)
            for entity, datapoint in named
            if (found := self._numbering.of_datapoint(entity, datapoint)) is not None
        }
        if number is not None and len(own) == len(named):
            self._waiting.pop(device.id, None)
        else:
            self._waiting[device.id] = None
        if number is None:
            self._unlist(self._listed.pop(device.id, set()))
            return
        shape = device.shape if isinstance(device, AssignedDevice) else {}
        notes = self._notes_of("devices", number, shape)
        fields = _fields(device)
        source = fields.pop("source")
        row = {
            "id": number,
            "url": number,
            **fields,
            "categories": notes["categories"],
            "notes": notes["notes"],
            "active": "true" if device.online else "false",
            "datapoints": sorted(own),
            "source": source,
            "timestamp": "",
            "hidden": notes["hidden"],
        }
        listed = {self._list("devices", Resource(device.id, device.id, None, row))}
        for own_number, (entity, datapoint) in own.items():
            point = datapoint.point
            row = {
                "id": own_number,
                "url": own_number,
                "name": datapoint.name,
                "value": points.shown(entity_of(device, entity), point),
                **self._notes_of("datapoints", own_number, datapoint.fields),
                "read_only": datapoint.fields.get("read_only", point.read_only),
                "device": number,
                "source": source,
                "timestamp": "",
            }
            key = datapoint_key(entity, datapoint)
            resource = Resource(key, device.id, point, row, entity)
            listed.add(self._list("datapoints", resource))
        self._unlist(self._listed.get(device.id, set()) - listed)
        self._listed[device.id] = listed

    def _list(
        self, collection: Collection, resource: Resource
    ) -> tuple[Collection, int]:
        number = resource.row["id"]
        old = self.resources[collection].get(number)
        if old and old.device_id != resource.device_id:
            # A datapoint has moved with its entity, maybe out of a caller's scope.
            self._listed[old.device_id].remove((collection, number))
            self._unlist([(collection, number)])
            old = None
        resource.row["timestamp"] = old.row["timestamp"] if old else ""
        if resource != old:
            resource.row["timestamp"] = write_time(datetime.now(UTC))
            self.resources[collection][number] = resource
            self._unsorted |= old is None
            self._on_change(collection, number)
        return collection, number

    def _unlist(self, gone: Iterable[tuple[Collection, int]]) -> None:
        for collection, number in gone:
            del self.resources[collection][number]
            self._on_change(collection, number)
