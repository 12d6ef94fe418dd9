"""Looks up the entities behind served ids, whether or not they are exposed now."""

from enum import StrEnum, auto
from functools import cached_property

from homeassistant.const import ATTR_DEVICE_CLASS, STATE_UNAVAILABLE, Platform
from homeassistant.helpers import entity_registry as er

from ..exposure import mapping
from ..exposure.entities import entities_by_served_id
from ..exposure.selection import EntitySelection, guards_access, would_loop
from ..exposure.supported import SupportedEntities
from ..helpers.registry import entity_reference
from ..model import Device
from ..protocols.serving import Server
from ..protocols.serving.id_rules import Part
from .context import EntryServerContext
from .id_plan import Holder


class Obstacle(StrEnum):
    """Why an entity cannot be given an id, or why an import leaves it out."""

    NO_ENTITY = auto()
    WOULD_LOOP = auto()
    DISABLED = auto()
    UNSUPPORTED = auto()
    EXCLUDED = auto()
    SET_BY_NAME = auto()
    """It is not selected, and it guards access or, in the owner's rows, is a camera."""


class IdEntities:
    """Answers questions about entities for one change. Do not keep it across a wait."""

    def __init__(
        self,
        context: EntryServerContext,
        server: Server,
        supported: SupportedEntities,
        *,
        is_restoring: bool = False,
    ) -> None:
        """Read the selection and the assigned ids as they are now.

        `is_restoring` is for rows such as `list_served_ids` gives. Those do not say how
        an entity was selected, so they must not open more than a label or an area did.
        """
        self._is_restoring = is_restoring
        self._context = context
        self._hass = context.hass
        self._server = server
        self._supported = supported
        self._registry = er.async_get(context.hass)
        self.selection = EntitySelection.from_options(context.options)
        self._references = {
            part.device_id: part.entity
            for assigned in context.home.assigned.values()
            for part in assigned.parts
        }
        self._devices: dict[str, Device | None] = {}

    def part(self, entity_id: str, channel: str) -> Part:
        """Return an entity as a part of an id."""
        known = self._registry.async_get(entity_id)
        device_id = self._context.ids.id_of(entity_id, known)
        self._references[device_id] = entity_reference(self._hass, entity_id)
        is_new = entity_id not in self.selection.entities and self.needs_selecting(
            entity_id
        )
        return Part(device_id, self._references[device_id], channel, is_new)

    def needs_selecting(self, entity_id: str) -> bool:
        """Return whether an entity that gets an id is to be selected individually."""
        if self._is_restoring and self._context.exposed.device_of(entity_id):
            return False
        selection = self.selection
        return entity_id not in selection.entities or entity_id in selection.excluded

    def device(self, entity_id: str) -> Device | None:
        """Return an entity as a device, or None if it has no usable state."""
        if entity_id not in self._devices:
            exposed = self._context.exposed.device_of(entity_id)
            self._devices[entity_id] = exposed or self._describe(entity_id)
        return self._devices[entity_id]

    def obstacle(self, entity_id: str, channel: str | None = None) -> Obstacle | None:
        """Return why an entity cannot be served at all."""
        context = self._context
        known = self._registry.async_get(entity_id)
        state = self._hass.states.get(entity_id)
        if known is None and state is None:
            return Obstacle.NO_ENTITY
        if known and would_loop(
            self._hass, known, context.entry.entry_id, context.installation
        ):
            return Obstacle.WOULD_LOOP
        if known and known.disabled:
            return Obstacle.DISABLED
        if channel and self._supported.can_be_part(entity_id):
            return None
        if not self._supported.has_domain_of(entity_id):
            return Obstacle.UNSUPPORTED
        # An unavailable entity may not show all that it can do.
        is_known = state is not None and state.state != STATE_UNAVAILABLE
        device = self.device(entity_id)
        if is_known and not (device and self._supported.carries(device)):
            return Obstacle.UNSUPPORTED
        return None

    def import_obstacle(self, entity_id: str, *, has_shape: bool) -> Obstacle | None:
        """Return why an entity needs the owner's own word, and not just an import."""
        if entity_id in self.selection.excluded:
            return Obstacle.EXCLUDED
        # Callers see the stream address of a camera that is selected individually.
        # One whose row has a shape was selected that way, by the import of its gateway.
        is_camera = (
            self._is_restoring
            and not has_shape
            and entity_id.startswith(f"{Platform.CAMERA}.")
        )
        if self.needs_selecting(entity_id) and (
            is_camera
            or guards_access(self._hass, entity_id)
            or self._may_be_door(entity_id)
        ):
            return Obstacle.SET_BY_NAME
        return None

    def _may_be_door(self, entity_id: str) -> bool:
        """Return whether an entity is a cover that has yet to show its device class."""
        if not entity_id.startswith(f"{Platform.COVER}."):
            return False
        state = self._hass.states.get(entity_id)
        return state is None or (
            state.state == STATE_UNAVAILABLE
            and not state.attributes.get(ATTR_DEVICE_CLASS)
        )

    def entity_id(self, device_id: str) -> str | None:
        """Return the entity that has an own device id, unless it is gone."""
        exposed = self._context.exposed
        if device_id in exposed.devices:
            return exposed.entity_id(device_id)
        reference = self._references.get(device_id, "")
        # An entity that has been registered since then has another device id.
        if known := self._registry.entities.get_entry(reference):
            return known.entity_id
        return self._all_entities.get(device_id)

    def holder(self, device_id: str) -> Holder | None:
        """Return the entity or the external device that has a device id."""
        external = self._server.guests
        if external and (device := external.devices.get(device_id)):
            return Holder(device.name, device, is_external=True)
        own = next(iter(self._context.home.parts_of(device_id)), device_id)
        entity_id = self.entity_id(device_id) or self.entity_id(own)
        return Holder(entity_id, self.device(entity_id)) if entity_id else None

    def _describe(self, entity_id: str) -> Device | None:
        state = self._hass.states.get(entity_id)
        device = mapping.describe(self._hass, entity_id, entity_id)
        return self._supported.adapt(device, state) if device and state else None

    @cached_property
    def _all_entities(self) -> dict[str, str]:
        return entities_by_served_id(self._hass)
