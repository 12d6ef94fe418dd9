"""The devices that a served API makes of its exposed entities."""

from collections.abc import Mapping

from ..exposure.entities import ExposedEntities
from ..model import Device
from ..protocols.serving.assigned import AssignedEntities
from ..protocols.serving.id_rules import AssignedId, IdRules


class ServedEntities(AssignedEntities):
    """The served devices, which can also be looked up by entity id."""

    def __init__(
        self, exposed: ExposedEntities, rules: IdRules, table: Mapping[str, AssignedId]
    ) -> None:
        """Follow the exposed entities, and pass on the calls that control them."""
        super().__init__(exposed, rules, table)
        self._own_device_of = exposed.device_of
        self.async_pick = exposed.async_pick
        self.async_settle = exposed.async_settle
        self.async_stop = exposed.async_stop

    def device_of(self, entity_id: str) -> Device | None:
        """Return the device that an entity is served as, or is a part of."""
        own = self._own_device_of(entity_id)
        return self._devices.get(self.key_for(own.id)) if own else None
