"""The ids that the owner assigns, and what each served API does with them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
import re
from typing import Any, NamedTuple

from ...model import (
    Client,
    Device,
    InvalidValueError,
    Key,
    Phrase,
    UnsupportedError,
    Values,
)

type ServedId = int | str
"""An id as callers see it."""
type Shape = Mapping[str, Any]
"""What an API keeps of an imported device besides its id and name, as JSON."""

_TEXT_ID = re.compile(r"\w[\w.:-]{0,127}", re.ASCII)


class Part(NamedTuple):
    """One entity of an assigned id."""

    device_id: str
    """The id that the entity has when none is assigned. It survives renames."""
    entity: str
    """The entity's registry id, or its entity id if it is not registered."""
    channel: str = ""
    added: bool = False
    """Whether the entity was selected only to be served under this id."""


@dataclass(frozen=True, slots=True)
class AssignedId:
    """An id that was set or imported. Without parts, it is only reserved."""

    name: str | None = None
    """None stands for the entity's own name."""
    parts: tuple[Part, ...] = ()
    shape: Shape = field(default_factory=dict)


class Member(NamedTuple):
    """An exposed entity within a served device."""

    device: Device
    channel: str
    keys: Mapping[Key, Key]
    """The entity's own key for each key of the served device that it provides."""


class OldDevice(NamedTuple):
    """A device or macro of a connected gateway, as it is imported."""

    id: ServedId
    name: str | None
    shape: Shape
    device_id: str
    """The device in the connection's client."""
    channels: Mapping[Key, str]
    """The key of each entity to import, and the channel that the entity gets."""
    published_id: str | None = None
    """For an entity that this installation published to the gateway, its device id."""


def is_control(device: Device) -> bool:
    """Return whether anything can be written to a device."""
    return any(capability.writable for capability in device.capabilities.values())


class IdRules:
    """How one API reads ids, and how it builds a device from the entities of an id.

    An assigned id is stored under a key, which is also its device's `id`. The defaults
    take any text as an id, for one entity.
    """

    combines = False
    """Whether entities without a channel can share an id, as different capabilities."""

    def key_of(self, served_id: ServedId, device: Device | None, shape: Shape) -> str:
        """Return the key for an id and its entity, or raise InvalidValueError."""
        if not _TEXT_ID.fullmatch(key := str(served_id)):
            raise InvalidValueError(
                "id", Phrase("1 to 128 letters, digits or any of - _ . :")
            )
        return key

    def id_of(self, key: str) -> ServedId:
        """Return a key, or one of `claims`, as callers see it."""
        return key

    async def read(self, client: Client) -> Sequence[OldDevice]:
        """Return all that a connected gateway of this kind has given an id."""
        raise UnsupportedError("this API has no import")

    def has_id(self, device: Device) -> bool:
        """Return whether callers address an entity. An import only exposes any other."""
        return True

    def checked_shape(self, shape: Shape) -> Shape:
        """Return a shape that the user gave, or raise InvalidValueError."""
        if shape:
            raise InvalidValueError("shape", Phrase("left out for this API"))
        return shape

    def merged_shape(self, old: Shape, new: Shape) -> Shape:
        """Return an id's shape when a row gives one while it already has one."""
        return new

    def checked_channel(self, device: Device, channel: str, shape: Shape) -> str:
        """Return a channel as it is stored, or raise InvalidValueError."""
        self.keys_of(device, channel, shape)
        return channel

    def follows_entity(self, claim: str) -> bool:
        """Return whether an automatic claim stays valid when its entity gets an id."""
        return False

    def answers_to(self, claim: str, entity: tuple[Device, str], shape: Shape) -> bool:
        """Return whether one of an id's claims reaches an entity in its channel."""
        return True

    def claims(self, key: str, assigned: AssignedId) -> Iterable[str]:
        """Return all by which callers address a device. No other device may have any."""
        return (key,)

    def keys_of(self, device: Device, channel: str, shape: Shape) -> Mapping[Key, Key]:
        """Return `Member.keys`. Raise InvalidValueError if the channel does not fit."""
        if channel:
            raise InvalidValueError("channel", Phrase("left out for this API"))
        return {key: key for key in device.capabilities}

    def overlap(
        self, one: tuple[Device, str], other: tuple[Device, str], shape: Shape
    ) -> bool:
        """Return whether two entities, each with its channel, provide the same thing."""
        try:
            keys = self.keys_of(*one, shape).keys()
            return not keys.isdisjoint(self.keys_of(*other, shape))
        except InvalidValueError:
            return one[1] == other[1]

    def combine(
        self, key: str, assigned: AssignedId, members: Sequence[Member]
    ) -> Device:
        """Return the served device for the exposed entities of an id."""
        devices = [member.device for member in members]
        leading = [device for device in devices if is_control(device)] or devices
        main = leading[0]
        is_single = len(members) == 1
        own_name = main.name if is_single or not main.group else main.group.name
        return replace(
            main,
            id=key,
            name=assigned.name or own_name,
            online=any(device.online for device in leading),
            capabilities={
                served: member.device.capabilities[own]
                for member in members
                for served, own in member.keys.items()
            },
            state={
                served: member.device.state[own]
                if is_single or member.device.online
                else None
                for member in members
                for served, own in member.keys.items()
                if own in member.device.state
            },
        )

    def split(
        self, assigned: AssignedId, members: Sequence[Member], values: Values
    ) -> dict[str, Values]:
        """Return what to write to each entity, by its device id."""
        return {
            member.device.id: own_values
            for member in members
            if (
                own_values := {
                    member.keys[key]: value
                    for key, value in values.items()
                    if key in member.keys
                }
            )
        }
