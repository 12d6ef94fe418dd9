"""The form fields that pick entities, and the check of what was picked."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er, selector
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_AREAS, CONF_ENTITIES, CONF_LABELS
from . import mapping
from .installation import async_installation
from .selection import would_loop
from .supported import SupportedEntities


class _EntityPicker(selector.EntitySelector):
    """Offers some domains only, but leaves refusing others to our own check.

    Core's refusal is a line of schema jargon that is not translated.
    """

    def __call__(self, data: Any) -> str | list[str]:
        """Accept any entities."""
        anything = selector.EntitySelectorConfig(multiple=True)
        return selector.EntitySelector(anything)(data)


def entity_picker(offer: SupportedEntities) -> selector.EntitySelector:
    """Return a picker of the entities that an API may be able to carry."""
    return _EntityPicker(
        selector.EntitySelectorConfig(domain=list(offer.domains), multiple=True)
    )


def pick_fields(offer: SupportedEntities, prefix: str = "") -> VolDictType:
    """Return the fields for entities, labels and areas."""
    return {
        vol.Optional(prefix + CONF_ENTITIES): entity_picker(offer),
        vol.Optional(prefix + CONF_LABELS): selector.LabelSelector(
            selector.LabelSelectorConfig(multiple=True)
        ),
        vol.Optional(prefix + CONF_AREAS): selector.AreaSelector(
            selector.AreaSelectorConfig(multiple=True)
        ),
    }


async def async_check_picks(
    hass: HomeAssistant,
    offer: SupportedEntities,
    entity_ids: list[str],
    entry_id: str | None,
) -> tuple[str, Mapping[str, str]] | None:
    """Return the error, and its placeholders, if an entity cannot be sent out."""
    registry, installation = er.async_get(hass), await async_installation(hass)
    looping = [
        entity_id
        for entity_id in entity_ids
        if (entry := registry.async_get(entity_id))
        and would_loop(hass, entry, entry_id, installation)
    ]
    uncarried = [it for it in entity_ids if not _can_carry(hass, offer, it)]
    for error, names in (("would_loop", looping), ("cannot_carry", uncarried)):
        if names:
            return error, {"entities": ", ".join(names)}
    return None


def _can_carry(hass: HomeAssistant, offer: SupportedEntities, entity_id: str) -> bool:
    if not offer.has_domain_of(entity_id):
        return False
    # An entity that is away cannot be judged, and must not block other changes.
    state = hass.states.get(entity_id)
    if state is None or state.state == STATE_UNAVAILABLE:
        return True
    device = mapping.describe(hass, entity_id, entity_id)
    return device is not None and offer.carries(device)
