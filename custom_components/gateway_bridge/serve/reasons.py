"""Says why a served API does not serve an entity."""

from enum import StrEnum, auto

from homeassistant.helpers import entity_registry as er

from ..exposure.selection import Skipped, why_skipped
from .context import EntryServerContext
from .id_entities import IdEntities, Obstacle
from .withdrawals import withdrawn_by_callers


class Unserved(StrEnum):
    """The reasons that are neither an `Obstacle` nor one of `Skipped`."""

    WITHDRAWN = auto()
    NOT_SELECTED = auto()
    NEW_TYPE = auto()
    NO_STATE = auto()
    WRONG_CHANNEL = auto()
    """The entity has changed, and no longer fits its channel of an assigned id."""


type Reason = Obstacle | Skipped | Unserved


class Reasons:
    """Explains what the exposure has decided, for the selection as it is now."""

    def __init__(self, context: EntryServerContext, entities: IdEntities) -> None:
        """Read what callers have withdrawn."""
        self._context = context
        self._entities = entities
        self._registry = er.async_get(context.hass)
        self.withdrawn = withdrawn_by_callers(context.hass, context.entry)

    def why_not(self, entity_id: str, channel: str | None = None) -> Reason | None:
        """Return why an entity is not served, or None if it is."""
        context = self._context
        if context.exposed.device_of(entity_id):
            device = context.home.device_of(entity_id)
            is_served = device and entity_id in context.home.entity_ids(device.id)
            return None if is_served else Unserved.WRONG_CHANNEL
        if entity_id in self.withdrawn:
            return Unserved.WITHDRAWN
        if obstacle := self._entities.obstacle(entity_id, channel):
            return obstacle
        selection = self._entities.selection
        if entity_id in selection.excluded:
            return Obstacle.EXCLUDED
        known = self._registry.async_get(entity_id)
        if not selection.includes(context.hass, entity_id, known):
            if known and selection.only_by_group(context.hass, known):
                return why_skipped(context.hass, known)
            return Unserved.NOT_SELECTED
        if context.exposed.is_skipped_door(entity_id):
            return Skipped.GUARDS_ACCESS
        if context.exposed.awaits_agreement(entity_id):
            return Unserved.NEW_TYPE
        return Unserved.NO_STATE
