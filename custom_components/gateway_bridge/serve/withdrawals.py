"""Tracks which entities callers have excluded (withdrawn) by deleting them.

A caller may undo those exclusions, but not the ones that an administrator made. A
repair tells the administrator of each withdrawal, for as long as it lasts.
"""

from collections.abc import Collection

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er, issue_registry as ir

from ..const import CONF_EXCLUDE_ENTITIES, DOMAIN
from ..helpers.phrases import async_translate
from ..helpers.registry import entity_reference
from ..protocols.serving import current_call

CONF_WITHDRAWN = "withdrawn"
"""In an entry's data: the entities that callers excluded, by registry id if they have one."""
ISSUE = "entity_withdrawn"


@callback
def async_withdraw(hass: HomeAssistant, entry: ConfigEntry, entity_id: str) -> None:
    """Exclude an entity at a caller's request, unless it is excluded already."""
    excluded = entry.options.get(CONF_EXCLUDE_ENTITIES, [])
    if entity_id in excluded:
        return
    stored_id = entity_reference(hass, entity_id)
    data = dict(entry.data)
    data[CONF_WITHDRAWN] = sorted({*data.get(CONF_WITHDRAWN, ()), stored_id})
    options = {**entry.options, CONF_EXCLUDE_ENTITIES: [*excluded, entity_id]}
    hass.config_entries.async_update_entry(entry, data=data, options=options)
    if (call := current_call()) is None:
        return  # The journal repeats a withdrawal after a power cut, without its caller.
    state = hass.states.get(entity_id)
    ir.async_create_issue(
        hass,
        DOMAIN,
        f"{ISSUE}_{entry.entry_id}_{stored_id}",
        is_fixable=False,
        is_persistent=True,
        severity=ir.IssueSeverity.WARNING,
        translation_key=ISSUE,
        translation_placeholders={
            "title": entry.title,
            "name": state.name if state else entity_id,
            "entity_id": entity_id,
            # The text shows this as code, which only a backtick could end.
            "caller": async_translate(hass, call.caller).replace("`", "'"),
        },
    )


@callback
def async_clear_repairs(
    hass: HomeAssistant, entry: ConfigEntry, *, everything: bool = False
) -> None:
    """Delete the repairs of the entities that are no longer withdrawn, or all of them."""
    prefix = f"{ISSUE}_{entry.entry_id}_"
    registry = er.async_get(hass)
    lasting = set() if everything else withdrawn_by_callers(hass, entry)
    for domain, issue_id in list(ir.async_get(hass).issues):
        if domain == DOMAIN and issue_id.startswith(prefix):
            stored_id = issue_id.removeprefix(prefix)
            if er.async_resolve_entity_id(registry, stored_id) not in lasting:
                ir.async_delete_issue(hass, DOMAIN, issue_id)


def withdrawn_by_callers(hass: HomeAssistant, entry: ConfigEntry) -> set[str]:
    """Return the entities that are excluded because a caller withdrew them."""
    excluded = set(entry.options.get(CONF_EXCLUDE_ENTITIES, ()))
    return excluded - excluded_by_admin(hass, entry)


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


@callback
def async_undo_withdrawals(
    hass: HomeAssistant, entry: ConfigEntry, entity_ids: Collection[str]
) -> None:
    """End the exclusion of those of these entities that a caller withdrew."""
    undone = withdrawn_by_callers(hass, entry).intersection(entity_ids)
    excluded = entry.options.get(CONF_EXCLUDE_ENTITIES, ())
    kept = [entity_id for entity_id in excluded if entity_id not in undone]
    options = entry.options | {CONF_EXCLUDE_ENTITIES: kept}
    hass.config_entries.async_update_entry(entry, options=options)
    async_forget_withdrawals(hass, entry, undone)
