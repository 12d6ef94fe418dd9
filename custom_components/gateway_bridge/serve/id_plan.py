"""Works out what setting or importing ids would change, and where that conflicts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..model import Device
from ..protocols.serving.id_rules import (
    AssignedId,
    IdRules,
    Part,
    ServedId,
    Shape,
    is_control,
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Wish:
    """An id to give to an entity, or only to reserve."""

    key: str
    name: str | None
    shape: Shape
    part: Part | None
    """None only reserves the id."""
    entity_id: str | None


class Holder(NamedTuple):
    """An entity, or an external device, that has an id now."""

    name: str
    """The entity id, or the external device's name."""
    device: Device | None
    """None if the entity has no usable state."""
    is_external: bool = False


class Conflict(NamedTuple):
    """An id that is wanted for one entity while another has it, or the reverse."""

    id: ServedId
    entity_id: str | None
    """The entity that the id is wanted for."""
    held_id: ServedId
    held_by: str | None
    """What has `held_id` now, or the name that it is reserved for. None if neither."""
    replaceable: bool


class IdPlan:
    """The table as it would be with some wishes granted."""

    def __init__(
        self,
        rules: IdRules,
        table: Mapping[str, AssignedId],
        issued: Mapping[str, str],
        holder_of: Callable[[str], Holder | None],
    ) -> None:
        """Start from a table, and the device ids behind the automatic ids in use.

        `holder_of` looks up a device id, and returns None if its entity is gone.
        """
        self._rules = rules
        self._holder_of = holder_of
        self._before = {
            part.device_id: (key, part)
            for key, assigned in table.items()
            for part in assigned.parts
        }
        self._keys = {device_id: key for device_id, (key, _) in self._before.items()}
        self._claims = {
            claim: key
            for key, assigned in table.items()
            for claim in rules.claims(key, assigned)
        }
        self._issued = {
            claim: device_id
            for claim, device_id in issued.items()
            if claim not in self._claims
            and (device_id not in self._before or rules.follows_entity(claim))
        }
        self._granted: set[str] = set()
        self.table = dict(table)
        self.conflicts: list[Conflict] = []

    def set(self, wish: Wish) -> None:
        """Give an id to one entity, beside the entities that fit together with it."""
        assigned = self.table.get(wish.key, AssignedId())
        self._evict(wish, filter(self._clashes_with(wish), assigned.parts))
        self._grant(wish)
        self._claim([wish])

    def take_over(self, wishes: Sequence[Wish], *, may_clash: bool) -> None:
        """Give each id to exactly the entities that are wished for it.

        With `may_clash`, also check that those entities fit together.
        """
        by_key: dict[str, list[Wish]] = {}
        for wish in wishes:
            by_key.setdefault(wish.key, []).append(wish)
        for key, group in by_key.items():
            self._check_reservation(group[0])
            wanted = {wish.entity_id for wish in group}
            for part in self.table.get(key, AssignedId()).parts:
                holder = self._holder_of(part.device_id)
                if holder is None or holder.name not in wanted:
                    same = (
                        w for w in group if w.part and w.part.channel == part.channel
                    )
                    self._evict(next(same, group[0]), [part])
            for wish in group:
                self._check_other_id(wish)
                if may_clash and key in self.table:
                    self._evict(
                        wish, filter(self._clashes_with(wish), self.table[key].parts)
                    )
                self._grant(wish)
            self._claim(group)

    def displaced(self) -> list[Part]:
        """Return the entities that had an assigned id, and now have none."""
        return [
            part
            for device_id, (_, part) in self._before.items()
            if device_id not in self._keys
        ]

    def _clashes_with(self, wish: Wish) -> Callable[[Part], bool]:
        """Return a test for the parts that cannot share the id with the wish's entity."""
        shape = wish.shape or self.table.get(wish.key, AssignedId()).shape

        def clashes(other: Part) -> bool:
            own = wish.part
            if own is None or other.device_id == own.device_id:
                return False
            holders = [self._holder_of(part.device_id) for part in (own, other)]
            mine, theirs = (holder and holder.device for holder in holders)
            if mine is None or theirs is None:
                return other.channel == own.channel
            if other.channel == own.channel and (
                not self._rules.combines or (is_control(mine) and is_control(theirs))
            ):
                return True
            return self._rules.overlap(
                (mine, own.channel), (theirs, other.channel), shape
            )

        return clashes

    def _evict(self, wish: Wish, parts: Iterable[Part]) -> None:
        for part in list(parts):
            if holder := self._holder_of(part.device_id):
                replaceable = part.device_id not in self._granted
                self._note(wish, wish.key, wish.key, holder.name, replaceable)
            self._remove(part.device_id)

    def _check_reservation(self, wish: Wish) -> None:
        """Keep an id that is reserved for one device from passing to another."""
        old = self.table.get(wish.key, AssignedId())
        if (
            old.name
            and wish.name
            and old.name.casefold() != wish.name.casefold()
            and not any(self._holder_of(part.device_id) for part in old.parts)
        ):
            self._note(wish, wish.key, wish.key, old.name, replaceable=True)

    def _check_other_id(self, wish: Wish) -> None:
        if wish.part and (key := self._keys.get(wish.part.device_id)):
            is_repeated = wish.part.device_id in self._granted
            if key != wish.key or (
                is_repeated and wish.part not in self.table[key].parts
            ):
                self._note(wish, wish.key, key, wish.entity_id, not is_repeated)

    def _remove(self, device_id: str) -> None:
        if key := self._keys.pop(device_id, None):
            assigned = self.table[key]
            kept = (part for part in assigned.parts if part.device_id != device_id)
            self.table[key] = replace(assigned, parts=tuple(kept))

    def _grant(self, wish: Wish) -> None:
        if part := wish.part:
            self._remove(part.device_id)
        old = self.table.get(wish.key, AssignedId())
        parts = old.parts
        if part:
            if before := self._before.get(part.device_id):
                part = part._replace(added=part.added or before[1].added)
            parts = tuple(sorted((*parts, part), key=lambda part: part.channel))
            self._keys[part.device_id] = wish.key
            self._granted.add(part.device_id)
        self.table[wish.key] = AssignedId(
            wish.name or old.name, parts, wish.shape or old.shape
        )

    def _claim(self, wishes: Sequence[Wish]) -> None:
        """Check that no other device answers to what an id's callers send."""
        wish = wishes[0]
        assigned = self.table[wish.key]
        channels = {part.device_id: part.channel for part in assigned.parts}
        wanted = {wish.entity_id for wish in wishes}
        for claim in self._rules.claims(wish.key, assigned):
            if (key := self._claims.setdefault(claim, wish.key)) != wish.key:
                holders = (self._holder_of(p.device_id) for p in self.table[key].parts)
                name = next((h.name for h in holders if h), self.table[key].name)
                self._note(wish, claim, claim, name, replaceable=False)
            elif (device_id := self._issued.get(claim)) and (
                holder := self._holder_of(device_id)
            ):
                if device_id in channels:
                    is_kept = not holder.device or self._rules.answers_to(
                        claim, (holder.device, channels[device_id]), assigned.shape
                    )
                else:
                    is_kept = holder.name in wanted
                if not is_kept:
                    self._note(wish, claim, claim, holder.name, not holder.is_external)

    def _note(
        self, wish: Wish, claim: str, held: str, holder: str | None, replaceable: bool
    ) -> None:
        id_of = self._rules.id_of
        self.conflicts.append(
            Conflict(id_of(claim), wish.entity_id, id_of(held), holder, replaceable)
        )
