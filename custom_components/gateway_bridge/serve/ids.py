"""Keeps the ids of exposed entities the same after a power cut.

An id is derived from the entity's registry entry. Home Assistant saves a new registry
entry after a delay, which can be minutes during start-up. If the power fails before
then, the entity gets a different registry entry, which would change its id. So the id
of each new entry is stored with the entity's identity, and reused if the entry is lost.
The same is done for devices, whose ids identify groups of entities.
"""

import asyncio
from contextlib import suppress
from datetime import timedelta

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr, entity_registry as er
import homeassistant.util.dt as dt_util

from ..exposure.entities import served_id
from ..model import Section, Storage, StorageError

NEW_FOR = timedelta(hours=1)
"""A registry entry that is older than this is assumed to be saved."""

type _Entry = er.RegistryEntry | dr.AnyDeviceEntry


def _identity(entry: _Entry) -> str:
    if isinstance(entry, er.RegistryEntry):
        return f"{entry.domain} {entry.platform} {entry.unique_id}"
    connections = entry.connections if isinstance(entry, dr.DeviceEntry) else set()
    return (
        f"{entry.config_entry_id} {sorted(map(str, entry.identifiers or connections))}"
    )


def _derived_id(entry: _Entry) -> str:
    if isinstance(entry, er.RegistryEntry):
        return served_id(entry.entity_id, entry)
    return entry.id


def _is_new(entry: _Entry) -> bool:
    return dt_util.utcnow() - entry.created_at < NEW_FOR


class StableIds:
    """Gives each entity its id, and saves in one batch those that could be lost."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, storage: Storage
    ) -> None:
        """Open the table that maps each id to its registry entry and identity."""
        self._hass = hass
        self._entry = entry
        self._entities = er.async_get(hass)
        self._devices = dr.async_get(hass)
        self._stored: Section[list[str]] = storage.section(
            "ids", vol.ExactSequence([str, str])
        )
        self._unsaved: dict[str, list[str]] = {}
        self._by_entry = {row[0]: key for key, row in self._stored.data.items()}
        self._lost = {
            identity: key
            for key, (entry_id, identity) in self._stored.data.items()
            if self._find(entry_id) is None
        }
        self.saving: asyncio.Task[None] | None = None
        """The save in progress. Wait for it before sending an id to a caller."""

    def id_of(self, entity_id: str, entry: er.RegistryEntry | None) -> str:
        """Return the id under which an entity is served."""
        return self._stable_id(entry) if entry else served_id(entity_id, None)

    def stored_id(self, registry_id: str) -> str | None:
        """Return the id that is stored for a registry entry, or for the lost one before it."""
        if (entry := self._find(registry_id)) is None:
            return None
        return self._by_entry.get(registry_id) or self._lost.get(_identity(entry))

    def group_id_of(self, registry_id: str) -> str:
        """Return the id of the group that a device's entities form."""
        entry = self._devices.async_get(registry_id)
        return self._stable_id(entry) if entry else registry_id

    def _find(self, entry_id: str) -> _Entry | None:
        return self._entities.async_get(entry_id) or self._devices.async_get(entry_id)

    def _stable_id(self, entry: _Entry) -> str:
        identity = _identity(entry)
        device_id = self._by_entry.get(entry.id) or self._lost.pop(identity, None)
        if device_id is None:
            device_id = _derived_id(entry)
            if not _is_new(entry):
                return device_id
        self._by_entry[entry.id] = device_id
        if (row := [entry.id, identity]) != self._stored.data.get(device_id):
            self._unsaved[device_id] = row
            self.saving = self.saving or self._entry.async_create_task(
                self._hass, self._save(), eager_start=False
            )
        return device_id

    async def _save(self) -> None:
        try:
            # Keep serving if the disk is full. An unsaved id may change after a
            # power cut, but it is never given to another entity.
            with suppress(StorageError):
                while batch := dict(self._unsaved):
                    async with self._stored.edit() as rows:
                        for key in [row_id for row_id in rows if self._is_safe(row_id)]:
                            self._by_entry.pop(rows.pop(key)[0], None)
                        rows.update(batch)
                    self._unsaved = {
                        key: row
                        for key, row in self._unsaved.items()
                        if row is not batch.get(key)
                    }
        finally:
            self.saving = None

    def _is_safe(self, device_id: str) -> bool:
        """Tell whether an id follows from a registry entry that core has saved."""
        entry = self._find(self._stored.data[device_id][0])
        return (
            entry is not None and not _is_new(entry) and _derived_id(entry) == device_id
        )
