"""Decides which datapoints of an assigned device an entity provides.

An entity's channel names one datapoint. Its other datapoints, such as a light's
brightness, are those with the same prefix and number.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from ....model import Device, InvalidValueError, Key, Kind, Phrase
from ...serving.id_rules import Shape
from .. import values, wire
from . import points, shapes
from .points import ServedDatapoint

_CACHED_LAYOUTS = 2048
_ALIASES = {"level": "brightness", "lux": "illuminance"}
_GENERIC = {Kind.READING, Kind.NUMBER, Kind.TEXT, Kind.INFO}


class Placed(NamedTuple):
    """One datapoint that an entity provides."""

    name: str
    own_name: str
    """The name that the datapoint has when its entity is served alone."""
    point: ServedDatapoint
    fields: Mapping[str, Any]
    """Its `id` and other fields from the shape. Empty if its id is automatic."""


class _Slot(NamedTuple):
    """One value of an old device, which may have a second datapoint for writing it."""

    key: Key
    read: int
    write: int | None


class _Layout:
    """A shape's datapoints, paired and classified as a connection does that."""

    def __init__(self, shape: Shape) -> None:
        self.is_fixed = shapes.is_fixed(shape)
        self.listed = [row for row in shapes.datapoints_of(shape) if "name" in row]
        """A slot holds positions in this list."""
        self.fields = {wire.plain_name(row["name"]): row for row in self.listed}
        self.by_name: dict[str, _Slot] = {}
        self.by_key: dict[Key, _Slot] = {}
        datapoints = (
            wire.Datapoint(
                place,
                row["name"],
                row.get("example", ""),
                row.get("read_only", False),
                stamp=None,
            )
            for place, row in enumerate(self.listed)
        )
        for key, (read, write, _) in wire.bind(shape, datapoints, {}).items():
            slot = self.by_key[key] = _Slot(key, read.id, write.id if write else None)
            for datapoint in (read, write or read):
                self.by_name.setdefault(wire.plain_name(datapoint.name), slot)


@dataclass(frozen=True, slots=True)
class _CacheKey:
    """Identifies a shape without reading it. Shapes are replaced, and never changed."""

    identity: int
    shape: Shape = field(compare=False)


@lru_cache(maxsize=_CACHED_LAYOUTS)
def _layout(key: _CacheKey) -> _Layout:
    return _Layout(key.shape)


def placed(device: Device, channel: str, shape: Shape) -> list[Placed]:
    """Return an entity's datapoints, first the one that its channel names.

    Raise InvalidValueError if the channel does not fit the entity or the shape.
    """
    own = points.points_of(device)
    names = _names(list(own), channel)
    layout = _layout(_CacheKey(id(shape), shape)) if shape else None
    if layout and layout.is_fixed:
        return _in_old_datapoints(own, names, channel, layout)
    listed = layout.fields if layout else {}
    return [
        _place(name, own_name, own[own_name], listed.get(wire.plain_name(name), {}))
        for own_name, name in names.items()
    ]


def _base(name: str) -> str:
    base = wire.split_name(name).base
    return _ALIASES.get(base, base)


def _names(own: list[str], channel: str) -> dict[str, str]:
    """Return the served name for each of an entity's own names."""
    if not (channel and own):
        return {name: name for name in own}
    if channel.isdecimal():
        return {name: f"{name}-{channel}" for name in own}
    if channel in own:
        return {name: name for name in (channel, *own)}
    if (base := _base(channel)) not in own:
        return {own[0]: channel} | {name: f"{channel}-{name}" for name in own[1:]}
    parts = wire.split_name(channel)
    return {base: channel} | {
        name: "-".join(filter(None, (parts.prefix, name, parts.number)))
        for name in own
        if name != base
    }


def _place(
    name: str, own_name: str, point: ServedDatapoint, fields: Mapping[str, Any]
) -> Placed:
    point = point._replace(
        read_only=point.read_only or fields.get("read_only", False),
        example=fields.get("example", ""),
    )
    return Placed(fields.get("name", name), own_name, point, fields)


def _in_old_datapoints(
    own: Mapping[str, ServedDatapoint],
    names: Mapping[str, str],
    channel: str,
    layout: _Layout,
) -> list[Placed]:
    listed = layout.listed
    slots = _slots(own, names, channel, layout)
    if not slots:
        offered = ", ".join(fields["name"] for fields in listed)
        raise InvalidValueError(
            "channel",
            Phrase(
                "a datapoint that suits the entity, out of: {offered}", offered=offered
            ),
        )
    found = []
    for own_name, slot in slots.items():
        point = own[own_name]
        if slot.key.kind not in _GENERIC:
            point = point._replace(shown_as=slot.key.kind)
        for place in dict.fromkeys((slot.read, slot.write)):
            if place is None:
                continue
            fields = listed[place]
            if place != slot.write:
                # An old server may not mark an output as read-only. It ignores writes.
                fields = {"read_only": False, **fields}
                served = point._replace(read_only=True)
            else:
                served = point
                fields = {**fields, "read_only": point.read_only}
            found.append(_place(fields["name"], own_name, served, fields))
    return found


def _slots(
    own: Mapping[str, ServedDatapoint],
    names: Mapping[str, str],
    channel: str,
    layout: _Layout,
) -> dict[str, _Slot]:
    """Return the slot for each of an entity's own names, or none if it does not fit."""
    if not names:
        return {}
    main, *others = names
    first = layout.by_name.get(wire.plain_name(channel)) or layout.by_name.get(
        wire.plain_name(names[main])
    )
    if first is None and not channel:
        first = _only_slot_for(own[main], layout)
    if first is None or not _suits(own[main], first):
        return {}
    slots = {main: first}
    for name in others:
        kind = own[name].key.kind
        slot = layout.by_name.get(wire.plain_name(names[name]))
        if first.key.kind is own[main].key.kind:
            slot = layout.by_key.get(Key(kind, first.key.channel), slot)
        # A `color` that a connection cannot read as RGB holds something else.
        if (
            slot
            and slot not in slots.values()
            and (slot.key.kind is kind or kind is not Kind.COLOR)
            and _suits(own[name], slot)
        ):
            slots[name] = slot
    return slots


def _only_slot_for(point: ServedDatapoint, layout: _Layout) -> _Slot | None:
    slots = list(layout.by_key.values())
    found = [slot for slot in slots if slot.key.kind is point.key.kind] or slots
    return found[0] if len(found) == 1 else None


def _suits(point: ServedDatapoint, slot: _Slot) -> bool:
    """Return whether an entity's value is of the type that old clients expect."""
    kind = slot.key.kind
    if kind in _GENERIC or kind is point.key.kind:
        return True
    if kind in points.TWO_STATES:
        return point.key.kind in points.TWO_STATES
    is_number = point.key.kind in {
        *values.MEASUREMENTS.values(),
        *(Kind.BRIGHTNESS, Kind.POSITION, Kind.READING, Kind.NUMBER_SETTING),
    }
    return is_number and kind is not Kind.COLOR
