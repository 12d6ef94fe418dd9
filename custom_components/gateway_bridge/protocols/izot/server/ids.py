"""Device and datapoint ids that the owner sets, or imports from an IzoT Server.

A claim is the resource's path, such as `devices/12` or `datapoints/17`. A device's claim
is also its key.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, override

from ....model import Client, Device, InvalidValueError, Key, Values
from ...serving.id_rules import (
    AssignedId,
    IdRules,
    Member,
    OldDevice,
    ServedId,
    Shape,
    is_control,
)
from ...serving.numeric_ids import checked_number
from .. import wire
from ..client import IzotClient
from . import points, shapes
from .placement import Placed, placed
from .points import ServedDatapoint

DEVICES = "devices"
DATAPOINTS = "datapoints"


def path_of(collection: str, number: object) -> str:
    """Return the claim to a resource's id."""
    return f"{collection}/{number}"


@dataclass(frozen=True, slots=True, kw_only=True)
class AssignedDevice(Device):
    """The device of an assigned id, with the entities that provide its datapoints."""

    shape: Shape
    entities: Mapping[str, Device]
    """By their own device ids, controls first."""
    datapoints: Sequence[tuple[str, Placed]]
    """Each with its entity's own device id."""


def entity_of(device: Device, entity: str) -> Device:
    """Return one entity of a device, or else the device itself."""
    if isinstance(device, AssignedDevice):
        return device.entities.get(entity, device)
    return device


def datapoints_of(device: Device) -> Sequence[tuple[str, Placed]]:
    """Return a device's datapoints, each with its entity's own device id."""
    if isinstance(device, AssignedDevice):
        return device.datapoints
    return [(device.id, datapoint) for datapoint in placed(device, "", {})]


def parse(device: Device, entity: str, point: ServedDatapoint, raw: Any) -> Values:
    """Return the values that a write sets on a device, or raise vol.Invalid."""
    own = points.parse(entity_of(device, entity), point, raw)
    if isinstance(device, AssignedDevice):
        return {_served_key(entity, key): value for key, value in own.items()}
    return own


def _served_key(entity: str, key: Key) -> Key:
    """Name the entity in the key, so that a command reaches only the one it was for."""
    return Key(key.kind, f"{entity}/{key.channel}")


def _names(device: Device, channel: str, shape: Shape) -> set[str]:
    return {wire.plain_name(found.name) for found in placed(device, channel, shape)}


class IzotIds(IdRules):
    """A device has any number of entities, which provide different datapoints."""

    combines = True

    @override
    def key_of(self, served_id: ServedId, device: Device | None, shape: Shape) -> str:
        return path_of(DEVICES, checked_number(served_id))

    @override
    def id_of(self, key: str) -> ServedId:
        collection, _, number = key.partition("/")
        return int(number) if collection == DEVICES else key

    @override
    def checked_shape(self, shape: Shape) -> Shape:
        return shapes.checked(shape)

    @override
    def merged_shape(self, old: Shape, new: Shape) -> Shape:
        return shapes.merged(old, new)

    @override
    def claims(self, key: str, assigned: AssignedId) -> Iterable[str]:
        yield key
        for datapoint in shapes.datapoints_of(assigned.shape):
            yield path_of(DATAPOINTS, datapoint["id"])

    @override
    def follows_entity(self, claim: str) -> bool:
        return claim.startswith(DATAPOINTS)

    @override
    def answers_to(self, claim: str, entity: tuple[Device, str], shape: Shape) -> bool:
        return not self.follows_entity(claim) or any(
            path_of(DATAPOINTS, found.fields.get("id")) == claim
            for found in placed(*entity, shape)
        )

    @override
    def checked_channel(self, device: Device, channel: str, shape: Shape) -> str:
        found = placed(device, channel, shape)
        if not shapes.is_fixed(shape):
            return channel
        # A light is in the same place whichever of its datapoints the owner named.
        main = next(iter(points.points_of(device)))
        return next((one for one in found if one.own_name == main), found[0]).name

    @override
    def keys_of(self, device: Device, channel: str, shape: Shape) -> Mapping[Key, Key]:
        placed(device, channel, shape)
        return {_served_key(device.id, key): key for key in device.capabilities}

    @override
    def overlap(
        self, one: tuple[Device, str], other: tuple[Device, str], shape: Shape
    ) -> bool:
        try:
            return not _names(*one, shape).isdisjoint(_names(*other, shape))
        except InvalidValueError:
            return one[1] == other[1]

    @override
    def combine(
        self, key: str, assigned: AssignedId, members: Sequence[Member]
    ) -> Device:
        members = sorted(members, key=lambda member: not is_control(member.device))
        # An entity may have gained a capability. It must not take another's datapoint.
        channels = {wire.plain_name(part.channel) for part in assigned.parts}
        datapoints: dict[str, tuple[str, Placed]] = {}
        for entity, channel, _ in members:
            own = wire.plain_name(channel)
            for found in placed(entity, channel, assigned.shape):
                if (name := wire.plain_name(found.name)) == own or name not in channels:
                    datapoints.setdefault(name, (entity.id, found))
        device = super().combine(key, assigned, members)
        return AssignedDevice(
            **{field.name: getattr(device, field.name) for field in fields(Device)},
            shape=assigned.shape,
            entities={member.device.id: member.device for member in members},
            datapoints=list(datapoints.values()),
        )

    @override
    async def read(self, client: Client) -> Sequence[OldDevice]:
        assert isinstance(client, IzotClient)
        old_devices = []
        for record in await client.read_records():
            # A channel cannot tell two datapoints of one name apart. The first gets it.
            keys: dict[str, Key] = {}
            for key, binding in record.points.items():
                keys.setdefault(wire.plain_name(binding.read.name), key)
            assert record.number is not None
            old_devices.append(
                OldDevice(
                    record.number,
                    wire.read_name(record.id, record.row),
                    shapes.of_old_device(record.row, record.datapoints, record.points),
                    record.id,
                    {key: record.points[key].read.name for key in keys.values()},
                )
            )
        return old_devices
