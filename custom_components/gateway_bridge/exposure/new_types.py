"""Keeps newly supported entity types out of labels and areas until the owner agrees.

An entry may be older than its API's support for a type. Its labels and areas were
chosen without that type in mind, so an update must not make them expose it.
"""

from collections.abc import Collection, Iterator
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir, selector
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_NETWORK_CALLER, DOMAIN
from ..protocols.serving.rights import Rights, Scope
from .supported import SupportedEntities

CONF_NEW_TYPES = "include_new_types"
"""In an entry's data: true for a new entry, and once the owner of an older one agrees."""
ISSUE = "new_entity_types"
MAX_NAMED = 50
"""How many of the waiting entities the repair names."""


def has_agreed(entry: ConfigEntry) -> bool:
    """Return whether an entry's labels and areas include the new types."""
    return bool(entry.data.get(CONF_NEW_TYPES))


@callback
def async_agree(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Let an entry's labels and areas include the new types from now on."""
    data = entry.data | {CONF_NEW_TYPES: True}
    hass.config_entries.async_update_entry(entry, data=data)
    async_delete_repair(hass, entry)


def agreement_field(entry: ConfigEntry | None, offer: SupportedEntities) -> VolDictType:
    """Return the options form's checkbox, for an entry that has yet to agree."""
    if entry is None or has_agreed(entry) or not (offer.new_domains or offer.new_kinds):
        return {}
    return {vol.Optional(CONF_NEW_TYPES): selector.BooleanSelector()}


@callback
def async_take_agreement(
    hass: HomeAssistant, entry: ConfigEntry, options: dict[str, Any]
) -> None:
    """Remove the checkbox from the options to save, and agree if it was ticked."""
    if options.pop(CONF_NEW_TYPES, False):
        # Save the selection first. The same form may have excluded a waiting entity.
        hass.config_entries.async_update_entry(entry, options=options)
        async_agree(hass, entry)


def caller_scopes(entry: ConfigEntry) -> Iterator[Scope]:
    """Yield the scope of each of an entry's callers that has one."""
    callers = [subentry.data for subentry in entry.subentries.values()]
    for data in (*callers, entry.data.get(CONF_NETWORK_CALLER, {})):
        if scope := Rights.from_data(data).scope:
            yield scope


@callback
def async_update_repair(
    hass: HomeAssistant, entry: ConfigEntry, waiting: Collection[str]
) -> None:
    """Name the entities that agreeing would add, or delete the repair if there are none."""
    if not waiting:
        # After a restart, an inactive issue remembers that the owner ignored it.
        issue = ir.async_get(hass).async_get_issue(DOMAIN, _issue_id(entry))
        if issue and issue.active:
            async_delete_repair(hass, entry)
        return
    lines = [f"- `{entity_id}`" for entity_id in sorted(waiting)[:MAX_NAMED]]
    if len(waiting) > MAX_NAMED:
        lines.append("- …")
    ir.async_create_issue(
        hass,
        DOMAIN,
        _issue_id(entry),
        data={"problem": ISSUE, "entry_id": entry.entry_id},
        is_fixable=True,
        severity=ir.IssueSeverity.WARNING,
        translation_key=ISSUE,
        translation_placeholders={
            "title": entry.title,
            "count": str(len(waiting)),
            "entities": "\n".join(lines),
        },
    )


@callback
def async_delete_repair(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete an entry's repair. An unload keeps it, so that it stays ignored."""
    ir.async_delete_issue(hass, DOMAIN, _issue_id(entry))


def _issue_id(entry: ConfigEntry) -> str:
    return f"{ISSUE}_{entry.entry_id}"
