"""Form fields for selecting entities, and validation of the selection."""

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
    """An entity selector that lists only some domains, but accepts any entity.

    Core rejects other domains with an untranslated schema error. `async_check_picks`
    rejects them with a translated message instead.
    """

    def __call__(self, data: Any) -> str | list[str]:
        """Accept any entities."""
        any_domain = selector.EntitySelectorConfig(multiple=True)
        return selector.EntitySelector(any_domain)(data)


def entity_picker(offer: SupportedEntities) -> selector.EntitySelector:
    """Return a selector that lists the entities of the domains an API supports."""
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
    """Return an error key and its placeholders if an entity cannot be exposed."""
    registry = er.async_get(hass)
    installation = await async_installation(hass)
    looping = [
        entity_id
        for entity_id in entity_ids
        if (entry := registry.async_get(entity_id))
        and would_loop(hass, entry, entry_id, installation)
    ]
    # An assigned id may have selected a setting, which the form could not have added.
    saved = hass.config_entries.async_get_entry(entry_id or "")
    parts = set(
        filter(offer.can_be_part, saved.options.get(CONF_ENTITIES, ()) if saved else ())
    )
    unsupported = [
        entity_id
        for entity_id in entity_ids
        if entity_id not in parts and not _is_supported(hass, offer, entity_id)
    ]
    for error, names in (("would_loop", looping), ("cannot_carry", unsupported)):
        if names:
            return error, {"entities": ", ".join(names)}
    return None


def _is_supported(
    hass: HomeAssistant, supported: SupportedEntities, entity_id: str
) -> bool:
    if not supported.has_domain_of(entity_id):
        return False
    # An unavailable entity cannot be checked. Accept it, so the form can be saved.
    state = hass.states.get(entity_id)
    if state is None or state.state == STATE_UNAVAILABLE:
        return True
    device = mapping.describe(hass, entity_id, entity_id)
    return device is not None and supported.carries(supported.adapt(device, state))
