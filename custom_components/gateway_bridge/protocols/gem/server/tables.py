"""The served tables: the exposed entities, and their devices, areas and subsystems."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from ....model import Change, Device, NotFoundError, Place, Pressed, Updated
from ...common.jsonio import as_number
from ...serving import CachedJsonList, EntitySource, ServerContext
from ...serving.id_rules import Shape
from ...serving.numeric_ids import NumericIds
from .. import wire
from .assigned_rows import AssignedRows
from .ids import MACRO, MACRO_NAME, ZONE, key_in, table_of

type Row = dict[str, Any]

_DEFAULT_DEVICE = Place("home_assistant", "Home Assistant")
_ATTRIBUTES = ("state", "level", "brightness", "temperature")


def _is_macro(device: Device) -> bool:
    return table_of(device) == MACRO


def carries(device: Device) -> bool:
    """Return whether a device can be served as a zone or a macro."""
    return _is_macro(device) or wire.control_of(device) is not None


def matches(row: Row, where: Iterable[tuple[str, str]]) -> bool:
    """Return whether a row matches every filter. Numbers are compared by value."""
    return all(name in row and _equals(row[name], wanted) for name, wanted in where)


def _equals(value: Any, wanted: str) -> bool:
    if value is None or isinstance(value, bool):
        return wanted == ("null" if value is None else str(value).lower())
    number = as_number(wanted)
    return wanted == value or (number is not None and number == as_number(value))


def _names(labels: Mapping[int, str], fixed: Mapping[int, str]) -> dict[int, str]:
    """Return a name for each row. One that is not fixed differs from all others."""
    names: dict[int, str] = {}
    taken = {name.casefold() for name in fixed.values()}
    for number, label in labels.items():
        if number in fixed:
            names[number] = fixed[number]
            continue
        name = wire.write_name(label)
        while name in taken:
            name = f"{name}_{number}"
        taken.add(name)
        names[number] = name
    return names


def _metadata(device: Device) -> tuple[object, ...]:
    return device.name, device.category, device.group, device.room


class Tables:
    """Gives each exposed entity an id and a name, and returns the table rows."""

    def __init__(self, host: ServerContext, view: EntitySource | None = None) -> None:
        """Load the stored ids, and follow a view, or else all exposed entities.

        Every row and name derives from the view alone. Only the ids, and the names
        that the owner assigned, are shared.
        """
        self._exposed = host.home
        self._entities = view or host.home
        self._assigned = AssignedRows({})
        self._numbers = {
            table: NumericIds(host.storage, table)
            for table in ("zone", "macro", "device", "site_space")
        }
        self._keys: dict[str, dict[int, str]] = {table: {} for table in self._numbers}
        self._labels: dict[str, dict[int, str]] = {}
        self._names: dict[str, dict[int, str]] = {}
        self._stale = True
        self.zones = self._new_zone_list()
        self._rows: dict[str, Callable[[], Iterable[Row]]] = {
            "zone": lambda: map(self._zone, self._keys["zone"].values()),
            "attribute": self._attributes,
            "subsystem": self._subsystems,
            "macro": lambda: self._simple_rows(
                "macro", subsystem_id=None, elevated=False, enabled=True
            ),
            "device": lambda: self._simple_rows(
                "device", driver="home_assistant", elevated=False, enabled=True
            ),
            "site_space": lambda: self._simple_rows(
                "site_space", parent_site_space_id=None
            ),
        }
        self._unsubscribe = self._entities.subscribe(self._on_change)

    def close(self) -> None:
        """Stop following the entities."""
        self._unsubscribe()

    @property
    def is_settled(self) -> bool:
        """Return whether `settle` and `index` would do nothing."""
        return not self._stale and self._exposed.assigned is self._assigned.source

    def index(self) -> None:
        """Bring the rows up to date, with the ids that other tables have assigned."""
        self._follow_assigned()
        if self._stale:
            members = self._members()
            self._index(members)
            self._stale = any(
                len(labels) != len(self._keys[table])
                for table, labels in members.items()
            )

    async def settle(self) -> None:
        """Assign ids to new rows. Call this before any other method.

        A row whose id cannot be saved is left out, and the next call tries again.
        """
        self._follow_assigned()
        while self._stale:
            members = self._members()
            assigned = self._assigned
            is_saved = await self._assign(members)
            self._follow_assigned()
            now = self._members()
            if (members == now and assigned is self._assigned) or not is_saved:
                self._index(now)
                self._stale = not is_saved
                return

    def issued(self) -> dict[str, str]:
        """Return the automatic zone ids, macro ids and macro names, with their devices."""
        self.index()
        ids = {
            key_in(table, number): key
            for table in (ZONE, MACRO)
            for number, key in self._numbers[table].issued().items()
        }
        return ids | {
            key_in(MACRO_NAME, name.casefold()): self._keys[MACRO][number]
            for number, name in self._names[MACRO].items()
        }

    def listed_shape(self, device_id: str, shape: Shape) -> Shape:
        """Add what an import could not tell from a row's entity and label."""
        device = self._entities.devices.get(device_id)
        if (device and _is_macro(device)) or device_id.startswith(key_in(MACRO, "")):
            shape = {"table": MACRO, **shape}
        for table in (ZONE, MACRO):
            number = self._numbers[table].get(device_id)
            if number is not None and number in self._names[table]:
                name = self._names[table][number]
                if name != wire.write_name(self._labels[table][number]):
                    shape = {"name": name, **shape}
        return shape

    def _follow_assigned(self) -> None:
        if (assigned := self._exposed.assigned) is not self._assigned.source:
            self._assigned = AssignedRows(assigned)
            for table, numbers in self._numbers.items():
                numbers.fix(self._assigned.numbers[table])
            self._stale = True

    async def _assign(self, members: Mapping[str, Mapping[str, str]]) -> bool:
        for table, labels in members.items():
            if not await self._numbers[table].try_assign(labels):
                return False
        return True

    def rows(self, table: str) -> Iterable[Row]:
        """Return a table's rows in the order of their ids."""
        if table not in self._rows:
            raise NotFoundError("unknown entity")
        return self._rows[table]()

    def find(self, table: str, number: int | None) -> Device:
        """Return the device of a zone or a macro, or raise."""
        if (
            device_id := self._keys[table].get(-1 if number is None else number)
        ) is None:
            raise NotFoundError(f"unknown {table}")
        return self._entities.devices[device_id]

    def macro_id(self, name: str) -> int | None:
        """Return the id of the macro with this name, or else with this label.

        An assigned name never leads to another macro, even while its own is not served.
        """
        if (assigned := self._assigned.macro_id(name)) is not None:
            return assigned
        for texts in (self._names["macro"], self._labels["macro"]):
            for number, text in texts.items():
                if text.casefold() == name.casefold():
                    return number
        return None

    def _members(self) -> dict[str, dict[str, str]]:
        """Return `{table: {key: label}}` for the tables that have stored ids."""
        devices = self._entities.devices.values()
        zones = [device for device in devices if not _is_macro(device)]
        return {
            "zone": {zone.id: zone.name for zone in zones},
            "macro": {
                device.id: device.name for device in devices if _is_macro(device)
            },
            "device": dict(zone.group or _DEFAULT_DEVICE for zone in zones),
            "site_space": dict(zone.room for zone in zones if zone.room),
        }

    def _index(self, members: Mapping[str, Mapping[str, str]]) -> None:
        for table, labels in members.items():
            numbers = self._numbers[table]
            keys = dict(sorted((numbers[key], key) for key in labels if key in numbers))
            self._keys[table] = keys
            self._labels[table] = {number: labels[key] for number, key in keys.items()}
            self._names[table] = _names(
                self._labels[table], self._assigned.names[table]
            )
        self.zones = self._new_zone_list()

    def _new_zone_list(self) -> CachedJsonList:
        return CachedJsonList(self._keys["zone"].values, self._zone)

    def _on_change(self, change: Change) -> None:
        device = change.device
        if isinstance(change, Updated) and _metadata(device) == _metadata(change.old):
            self.zones.forget(device.id, is_listed=True)
        elif not isinstance(change, Pressed):
            self._stale = True

    def _common_columns(self, table: str, number: int) -> Row:
        return {
            "id": number,
            "name": self._names[table][number],
            "label": self._labels[table][number],
        }

    def _simple_rows(self, table: str, **columns: Any) -> Iterator[Row]:
        return (
            self._common_columns(table, number) | columns
            for number in self._keys[table]
        )

    def _zone(self, device_id: str) -> Row:
        device = self._entities.devices[device_id]
        number = self._numbers["zone"][device_id]
        control = wire.control_of(device) or wire.SENSOR
        space = self._numbers["site_space"].get(device.room.id) if device.room else None
        return {
            **self._common_columns("zone", number),
            "subsystem_id": self._assigned.subsystem(device_id, control)["id"],
            "device_id": self._numbers["device"].get(
                (device.group or _DEFAULT_DEVICE).id
            ),
            "site_space_id": space,
            "address": str(number),
            "enabled": True,
            "sort_index": 0,
            **wire.write_zone(device, control),
            **self._assigned.columns(device_id, control),
        }

    def _subsystems(self) -> Iterator[Row]:
        used = {}
        for key in self._keys["zone"].values():
            control = wire.control_of(self._entities.devices[key]) or wire.SENSOR
            row = self._assigned.subsystem(key, control)
            used[row["id"]] = row
        for _, row in sorted(used.items()):
            yield row | {"device_id": None, "enabled": True, "sort_index": 0}

    def _attributes(self) -> Iterator[Row]:
        for zone in self._rows["zone"]():
            for place, name in enumerate(_ATTRIBUTES, 1):
                if zone.get(name) is not None:
                    yield {
                        "id": zone["id"] * 10 + place,
                        "system_target": "zone",
                        "target_id": zone["id"],
                        "name": name,
                        "value": str(zone[name]),
                        "value_type": "string",
                    }
