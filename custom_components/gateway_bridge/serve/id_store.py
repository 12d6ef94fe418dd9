"""Stores the assigned ids of a served API, and selects their entities."""

import asyncio
from collections.abc import Collection, Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..const import CONF_ENTITIES, CONF_EXCLUDE_ENTITIES
from ..helpers.registry import entity_reference
from ..helpers.storage import EntryStorage
from ..model import Section
from ..protocols.serving.id_rules import AssignedId, Part
from .ids import StableIds
from .journal import TABLE as JOURNAL, Journal
from .withdrawals import async_forget_withdrawals

_TABLE = "assigned_ids"
_ROW = vol.Schema(
    {
        "name": vol.Any(None, str),
        "parts": [vol.ExactSequence([str, str, str, bool])],
        "shape": dict,
    },
    required=True,
)


def _with_channel(table: Mapping[str, AssignedId]) -> set[str]:
    parts = (part for assigned in table.values() for part in assigned.parts)
    return {
        name for part in parts if part.channel for name in (part.entity, part.device_id)
    }


class IdStore:
    """Saves the table of ids, and the selection that goes with it, in one write."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        storage: EntryStorage,
        journal: Journal,
        ids: StableIds,
    ) -> None:
        """Open the table."""
        self._hass = hass
        self._entry = entry
        self._storage = storage
        self._journal = journal
        self._ids = ids
        self._stored: Section[dict[str, Any]] = storage.section(_TABLE, _ROW)
        self.lock = asyncio.Lock()
        """Held from planning a change until it is applied."""
        self._with_channel = _with_channel(self.read())
        """The entities that are a channel of an id, by `entity` and by `device_id`."""
        journal.register("select", self._select)

    def has_channel(self, entity: str) -> bool:
        """Return whether an entity, named as in `Part.entity`, is a channel of an id."""
        # If a power cut lost its registry entry, only its device id is still the same.
        return not self._with_channel.isdisjoint((entity, self._ids.stored_id(entity)))

    def read(self) -> dict[str, AssignedId]:
        """Return the assigned ids by key."""
        return {
            key: AssignedId(
                row["name"], tuple(map(Part._make, row["parts"])), row["shape"]
            )
            for key, row in self._stored.data.items()
        }

    async def async_save(
        self,
        table: Mapping[str, AssignedId],
        select: Collection[str],
        deselect: Collection[str],
    ) -> None:
        """Replace the table and change the selection, or raise and change nothing."""
        rows = {
            key: {
                "name": assigned.name,
                "parts": [list(part) for part in assigned.parts],
                "shape": assigned.shape,
            }
            for key, assigned in table.items()
        }
        change = {"select": self._refer(select), "deselect": self._refer(deselect)}
        if self._ids.saving:  # The table refers to the ids that are being saved.
            await asyncio.shield(self._ids.saving)
        edit = self._storage.edit(JOURNAL, replacing={_TABLE: rows})
        if select or deselect:
            await self._journal.async_make("select", change, edit=edit)
        else:
            async with edit:
                pass
        self._with_channel = _with_channel(table)

    def _refer(self, entity_ids: Collection[str]) -> dict[str, str]:
        return {name: entity_reference(self._hass, name) for name in entity_ids}

    def _select(self, change: Mapping[str, Any]) -> None:
        registry = er.async_get(self._hass)
        # An entity may have been renamed since, or a power cut may have lost its entry.
        select, deselect = (
            dict.fromkeys(
                er.async_resolve_entity_id(registry, reference) or entity_id
                for entity_id, reference in change[name].items()
            )
            for name in ("select", "deselect")
        )
        options = dict(self._entry.options)
        selected = dict.fromkeys(options.get(CONF_ENTITIES, ())) | select
        options[CONF_ENTITIES] = [name for name in selected if name not in deselect]
        if excluded := options.get(CONF_EXCLUDE_ENTITIES):
            options[CONF_EXCLUDE_ENTITIES] = [
                name for name in excluded if name not in select
            ]
        self._hass.config_entries.async_update_entry(self._entry, options=options)
        async_forget_withdrawals(self._hass, self._entry, select)
