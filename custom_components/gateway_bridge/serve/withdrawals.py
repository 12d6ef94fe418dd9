"""Tracks which entities callers have excluded (withdrawn) by deleting them.

A caller may undo those exclusions, but not the ones that an administrator made.
"""

from collections.abc import Collection

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import CONF_EXCLUDE_ENTITIES

CONF_WITHDRAWN = "withdrawn"
"""In an entry's data: the registry ids of the entities that callers excluded."""


@callback
def async_withdraw(hass: HomeAssistant, entry: ConfigEntry, entity_id: str) -> None:
    """Exclude an entity at a caller's request, unless it is excluded already."""
    excluded = entry.options.get(CONF_EXCLUDE_ENTITIES, [])
    if entity_id in excluded:
        return
    data = dict(entry.data)
    if known := er.async_get(hass).async_get(entity_id):
        data[CONF_WITHDRAWN] = sorted({*data.get(CONF_WITHDRAWN, ()), known.id})
    options = {**entry.options, CONF_EXCLUDE_ENTITIES: [*excluded, entity_id]}
    hass.config_entries.async_update_entry(entry, data=data, options=options)


def excluded_by_admin(hass: HomeAssistant, entry: ConfigEntry) -> set[str]:
    """Return the excluded entities that no caller is known to have withdrawn."""
    registry = er.async_get(hass)
    return set(entry.options.get(CONF_EXCLUDE_ENTITIES, ())) - {
        er.async_resolve_entity_id(registry, registry_id)
        for registry_id in entry.data.get(CONF_WITHDRAWN, ())
    }


@callback
def async_forget_withdrawals(
    hass: HomeAssistant, entry: ConfigEntry, entity_ids: Collection[str]
) -> None:
    """Stop counting any exclusion of these entities as a caller's."""
    if withdrawn := entry.data.get(CONF_WITHDRAWN):
        registry = er.async_get(hass)
        kept = [
            registry_id
            for registry_id in withdrawn
            if er.async_resolve_entity_id(registry, registry_id) not in entity_ids
        ]
        hass.config_entries.async_update_entry(
            entry, data=entry.data | {CONF_WITHDRAWN: kept}
        )
