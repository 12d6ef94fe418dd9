"""The exposed entities under the ids that the owner assigned."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set as AbstractSet
from contextlib import contextmanager, suppress
from typing import override
from uuid import NAMESPACE_OID, uuid5

from ...model import (
    Added,
    Change,
    Device,
    InvalidValueError,
    Pressed,
    Removed,
    Updated,
    Values,
    tell_each,
)
from .context import EntitySource
from .id_rules import AssignedId, IdRules, Member
from .rights import Scope


class AssignedEntities(EntitySource):
    """Presents the entities of each assigned id as one device.

    Any other entity passes through with the id that it has.
    """

    def __init__(
        self, exposed: EntitySource, rules: IdRules, table: Mapping[str, AssignedId]
    ) -> None:
        """Start following the exposed entities."""
        super().__init__()
        self._exposed = exposed
        self._rules = rules
        self._is_changing = False
        self._changed: set[str] = set()
        """The exposed entities that have changed within `changing_to`."""
        self._rescoped: set[str] = set()
        """Likewise those that may have entered or left a scope."""
        self._index(table)
        exposed.subscribe(self._on_change)
        exposed.watch_scopes(self._on_scope_change)

    @property
    @override
    def assigned(self) -> Mapping[str, AssignedId]:
        return self._table

    @contextmanager
    def changing_to(self, table: Mapping[str, AssignedId]) -> Iterator[None]:
        """Apply a new table, together with what a `with` block exposes or hides.

        Subscribers see one step, so no entity shows up under an id in between.
        """
        self._is_changing = True
        try:
            yield
        finally:
            self._is_changing = False
            changed, self._changed = self._changed, set()
            rescoped, self._rescoped = self._rescoped, set()
            stale = self._reindex(table) | set(map(self.key_for, changed))
            wanted = dict.fromkeys(map(self.key_for, self._exposed.devices))
            gone = self._devices.keys() - wanted.keys()
            for key in [*gone, *filter(stale.__contains__, wanted)]:
                self._rebuild(key)
            self._on_scope_change(rescoped)

    def key_for(self, device_id: str) -> str:
        """Return the id of the device that an exposed entity is served as, or in."""
        return self._keys.get(device_id, device_id)

    def parts_of(self, key: str) -> Sequence[str]:
        """Return the own device ids of the selected entities behind a device."""
        if assigned := self._groups.get(key):
            own = [part for part, _ in assigned]
        elif key in self._groups or key in self._keys:
            return ()
        else:
            own = [key]
        return [part for part in own if self._exposed.is_picked(part)]

    @override
    def is_picked(self, device_id: str) -> bool:
        return bool(self.parts_of(device_id))

    @override
    def is_in_scope(self, device_id: str, scope: Scope) -> bool:
        parts = self.parts_of(device_id)
        return bool(parts) and all(
            self._exposed.is_in_scope(part, scope) for part in parts
        )

    @override
    def as_seen_in(self, device: Device, scope: Scope) -> Device:
        if device.id not in self._groups:
            return self._exposed.as_seen_in(device, scope)
        members = self._members(device.id)
        seen = [
            member._replace(device=self._exposed.as_seen_in(member.device, scope))
            for member in members
        ]
        return device if seen == members else self._combine(device.id, seen)

    @override
    def entity_id(self, device_id: str) -> str:
        return self.entity_ids(device_id)[0]

    @override
    def entity_ids(self, device_id: str) -> Sequence[str]:
        self.require(device_id)
        if device_id not in self._groups:
            return (self._exposed.entity_id(device_id),)
        return [
            self._exposed.entity_id(member.device.id)
            for member in self._members(device_id)
        ]

    @override
    def by_entity(self, device_id: str, values: Values) -> Mapping[str, Values]:
        return {
            self._exposed.entity_id(part): own_values
            for part, own_values in self._split(device_id, values).items()
        }

    @override
    async def set(self, device_id: str, values: Values, caller: str = "") -> None:
        writes = self._split(device_id, values)
        if device_id in self._groups:
            # Refuse the whole command before any entity has carried out its share.
            self._devices[device_id].check(values)
            for part, own_values in writes.items():
                self._exposed.require(part).check(own_values)
        for part, own_values in writes.items():
            await self._exposed.set(part, own_values, caller)

    def _index(self, table: Mapping[str, AssignedId]) -> None:
        self._table = table
        self._known_members: dict[str, list[Member]] = {}
        """What `_members` has found, until one of those entities changes."""
        self._groups = {
            key: [(part.device_id, part.channel) for part in assigned.parts]
            for key, assigned in table.items()
        }
        self._keys = {
            part: key for key, group in self._groups.items() for part, _ in group
        }
        # An assigned id may be the one that another entity would get by itself.
        for key in table.keys() - self._keys.keys():
            spare = key
            while spare in table:
                spare = str(uuid5(NAMESPACE_OID, spare))
            self._keys[key] = spare
            self._groups[spare] = [(key, "")]

    def _reindex(self, table: Mapping[str, AssignedId]) -> AbstractSet[str]:
        """Index a new table, and return the keys whose entities, name or shape differ."""
        old_table, old_groups, old_keys = self._table, self._groups, self._keys
        self._index(table)
        return (old_keys.keys() ^ self._keys.keys()) | {
            key
            for key in old_groups.keys() | self._groups.keys()
            if old_groups.get(key) != self._groups.get(key)
            or old_table.get(key) != table.get(key)
        }

    def _members(self, key: str) -> list[Member]:
        if (members := self._known_members.get(key)) is None:
            members = self._known_members[key] = self._find_members(key)
        return members

    def _find_members(self, key: str) -> list[Member]:
        shape = self._table.get(key, _UNASSIGNED).shape
        members = []
        for part, channel in self._groups[key]:
            if device := self._exposed.devices.get(part):
                # An entity may have changed, so that its channel no longer fits.
                with suppress(InvalidValueError):
                    keys = self._rules.keys_of(device, channel, shape)
                    members.append(Member(device, channel, keys))
        return members

    def _combine(self, key: str, members: Sequence[Member]) -> Device:
        return self._rules.combine(key, self._table.get(key, _UNASSIGNED), members)

    def _split(self, key: str, values: Values) -> Mapping[str, Values]:
        self.require(key)
        if key not in self._groups:
            return {key: values}
        assigned = self._table.get(key, _UNASSIGNED)
        return self._rules.split(assigned, self._members(key), values)

    def _build(self, key: str) -> Device | None:
        if key in self._groups:
            members = self._members(key)
            return self._combine(key, members) if members else None
        return None if key in self._keys else self._exposed.devices.get(key)

    def _rebuild(self, key: str) -> None:
        """Update a device whose entities may not be the same ones as before."""
        old = self._devices.get(key)
        if (device := self._build(key)) is None:
            self._drop(key)
        elif old is None:
            self._put(device)
        else:
            # Scoped views go first, since a new entity may be outside their scope.
            self._devices[key] = device
            tell_each(self._scope_listeners, [key])
            if device != old:
                self._emit(Updated(device, old))

    def _on_change(self, change: Change) -> None:
        device = change.device
        if key := self._keys.get(device.id):
            self._known_members.pop(key, None)
        if self._is_changing:
            self._changed.add(device.id)
        elif key is None:
            if isinstance(change, Removed):
                del self._devices[device.id]
            else:
                self._devices[device.id] = device
            self._emit(change)
        elif isinstance(change, Pressed):
            self._pass_on_press(key, change)
        elif isinstance(change, Added | Removed) or not (built := self._build(key)):
            self._rebuild(key)
        else:
            self._put(built)

    def _pass_on_press(self, key: str, press: Pressed) -> None:
        for member in self._members(key):
            for served, own in member.keys.items():
                if (member.device.id, own) == (press.device.id, press.key):
                    self._emit(Pressed(self._devices[key], served, press.gesture))

    def _on_scope_change(self, device_ids: Iterable[str]) -> None:
        if self._is_changing:
            self._rescoped.update(device_ids)
        else:
            tell_each(self._scope_listeners, list(map(self.key_for, device_ids)))


_UNASSIGNED = AssignedId()
