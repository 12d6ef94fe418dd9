"""The exposed entities as numbered devices and datapoints, with the notes on them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal

import voluptuous as vol

from ....model import Change, Device, NotFoundError, Pressed, Removed, Section, Updated
from ...common.jsonio import as_id
from ...common.pacing import Pacer
from ...common.timestamps import write_time
from ...serving import ServerContext, unchecked
from ...serving.numeric_ids import NumericIds
from . import points
from .points import ServedDatapoint

type Collection = Literal["devices", "datapoints"]
type Row = dict[str, Any]

MAX_NAME = 30
SOURCE = "homeassistant"

_NOTES = vol.Schema({"notes": str, "categories": str, "hidden": bool})


@dataclass(slots=True)
class Resource:
    """A device, or one datapoint of it."""

    key: str
    device_id: str
    point: ServedDatapoint | None
    row: Row
    """Its fields in the order in which they are sent, with ids in place of links."""


def _metadata(device: Device) -> tuple[object, ...]:
    """Return the properties that appear in a device's rows, other than its state."""
    return (
        device.name,
        device.manufacturer,
        device.category,
        device.online,
        device.capabilities,
    )


class Catalog:
    """Keeps a row for each resource, and updates its timestamp when it changes."""

    def __init__(
        self, host: ServerContext, on_change: Callable[[Collection, int], None]
    ) -> None:
        """Load the stored ids and notes. `on_change` is called for each changed row."""
        self._entities = host.home
        self._on_change = on_change
        self._numbers: dict[Collection, NumericIds] = {
            "devices": NumericIds(host.storage, "device"),
            "datapoints": NumericIds(host.storage, "datapoint"),
        }
        self._notes: Section[Row] = host.storage.section("notes", _NOTES)
        self.resources: dict[Collection, dict[int, Resource]] = {
            "devices": {},
            "datapoints": {},
        }
        self._listed: dict[str, set[tuple[Collection, int]]] = {}
        self._waiting: dict[str, None] = {}
        self._unsorted = False
        self.close = self._entities.subscribe(self._on_entity_change)

    async def settle(self) -> None:
        """Assign ids to new resources. Call this before reading.

        A resource whose id cannot be saved is left out, and the next call tries again.
        """
        is_saved = True
        while self._waiting and is_saved:
            waiting = [self._entities.devices[device_id] for device_id in self._waiting]
            is_saved = await self._assign(waiting)
            await self._refresh(list(self._waiting))
        if self._unsorted:
            self._unsorted = False
            self.resources = {
                name: dict(sorted(by_id.items()))
                for name, by_id in self.resources.items()
            }

    async def _assign(self, devices: list[Device]) -> bool:
        """Number datapoints first, so that no new device is listed without them."""
        keys = (
            f"{device.id}/{name}"
            for device in devices
            for name in points.points_of(device)
        )
        if not await self._numbers["datapoints"].try_assign(keys):
            return False
        return await self._numbers["devices"].try_assign(
            device.id for device in devices
        )

    def find(self, collection: Collection, number: object) -> Resource:
        """Return a resource, or raise."""
        resource = self.resources[collection].get(as_id(number) or 0)
        if resource is None:
            raise NotFoundError("no such resource")
        return resource

    def rows_of(self, device_id: str) -> Iterable[tuple[Collection, int]]:
        """Return the ids of a device and of its datapoints."""
        return self._listed.get(device_id, ())

    async def annotate(self, collection: Collection, edits: Mapping[int, Row]) -> None:
        """Store notes, categories and flags, for several resources in one write."""
        async with self._notes.edit() as notes:
            for number, fields in edits.items():
                name = f"{collection}/{number}"
                notes[name] = notes.get(name, {}) | fields
        listed = self.resources[collection]
        await self._refresh(
            {listed[number].device_id for number in edits if number in listed}
        )

    async def delete(self, collection: Collection, resource: Resource) -> None:
        """Delete a resource's id and notes. Its entity stays, and gets a new id."""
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
                    notes.pop(f"{name}/{number}", None)

    async def _retire(
        self, collection: Collection, keys: list[tuple[Collection, str]]
    ) -> None:
        await self._numbers[collection].retire(
            key for table, key in keys if table == collection
        )

    async def _refresh(self, device_ids: Iterable[str]) -> None:
        pacer = Pacer()
        for device_id in device_ids:
            if device := self._entities.devices.get(device_id):
                self._update(device)
            await pacer.breathe()

    def _on_entity_change(self, change: Change) -> None:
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
                row = old.row | {"value": points.text_of(device, old.point.key)}
                self._list(collection, Resource(old.key, device.id, old.point, row))

    def _update(self, device: Device) -> None:
        numbers = self._numbers["datapoints"]
        named = points.points_of(device)
        own = {
            key: (name, point)
            for name, point in named.items()
            if (key := f"{device.id}/{name}") in numbers
        }
        has_id = device.id in self._numbers["devices"]
        if has_id and len(own) == len(named):
            self._waiting.pop(device.id, None)
        else:
            self._waiting[device.id] = None
        if not has_id:
            self._unlist(self._listed.pop(device.id, set()))
            return
        number = self._numbers["devices"][device.id]
        uid = device.id.replace("-", "")[-12:].upper()
        notes = self._notes.data.get(f"devices/{number}", {})
        row = {
            "id": number,
            "url": number,
            "devid": uid,
            "uid": uid,
            "pid": "0" * 16,
            "name": device.name[:MAX_NAME],
            "brand": (device.manufacturer or "Home Assistant")[:MAX_NAME],
            "type": points.type_of(device),
            "categories": notes.get("categories", ""),
            "notes": notes.get("notes", ""),
            "active": "true" if device.online else "false",
            "datapoints": sorted(numbers[key] for key in own),
            "source": SOURCE,
            "timestamp": "",
            "hidden": notes.get("hidden", False),
        }
        listed = {self._list("devices", Resource(device.id, device.id, None, row))}
        for key, (name, point) in own.items():
            notes = self._notes.data.get(f"datapoints/{numbers[key]}", {})
            row = {
                "id": numbers[key],
                "url": numbers[key],
                "name": name,
                "value": points.text_of(device, point.key),
                "categories": notes.get("categories", ""),
                "notes": notes.get("notes", ""),
                "read_only": point.read_only,
                "device": number,
                "source": SOURCE,
                "timestamp": "",
            }
            listed.add(self._list("datapoints", Resource(key, device.id, point, row)))
        self._unlist(self._listed.get(device.id, set()) - listed)
        self._listed[device.id] = listed

    def _list(
        self, collection: Collection, resource: Resource
    ) -> tuple[Collection, int]:
        number = resource.row["id"]
        old = self.resources[collection].get(number)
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
