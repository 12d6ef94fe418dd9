"""Reads the ids that a served API has now, without giving out any."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model import Device
from ..protocols.serving import Server
from ..protocols.serving.id_rules import AssignedId
from .context import EntryServerContext
from .id_entities import IdEntities


class ListedId(NamedTuple):
    """An assigned id, or an exposed entity that has none."""

    device_id: str
    key: str | None
    """None for an entity that has no automatic id, or none yet."""
    name: str | None
    entities: Sequence[tuple[str, str]]
    """Each entity id with its channel. Empty for an id that is only reserved."""
    assigned: AssignedId | None
    device: Device | None
    """None while none of the entities is served."""


def automatic_keys(server: Server) -> dict[str, str]:
    """Return the key of each device's automatic id, by its device id."""
    # A device's id comes before the other things that it answers to.
    return {own: key for key, own in reversed([*server.issued_ids().items()])}


def assigned_ids(
    context: EntryServerContext, entities: IdEntities
) -> Iterator[ListedId]:
    """Yield the ids that were set or imported. The caller may wait between two."""
    home = context.home
    for key, assigned in home.assigned.items():
        device = home.devices.get(key)
        name = assigned.name or (device.name if device else None)
        found = [
            (entity_id, part.channel)
            for part in assigned.parts
            if (entity_id := entities.entity_id(part.device_id))
        ]
        yield ListedId(key, key, name, found, assigned, device)


def other_ids(context: EntryServerContext, server: Server) -> Iterator[ListedId]:
    """Yield the other exposed entities. The caller may wait between two."""
    home = context.home
    keys = automatic_keys(server)
    for own in list(home.devices):
        if (device := home.devices.get(own)) and own not in home.assigned:
            found = [(home.entity_id(own), "")]
            yield ListedId(own, keys.get(own), device.name, found, None, device)
