"""An entry's stored tables, where a change is on disk before it is acknowledged."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from copy import deepcopy
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, UnsupportedStorageVersionError
from homeassistant.helpers.json import json_bytes
from homeassistant.helpers.storage import Store

from ..const import CONF_STORED, DOMAIN
from ..model import DamagedStorageError, ErrorCode, StorageError

VERSION = 1

type _Tables = dict[str, dict[str, Any]]


class _StrictStore(Store[_Tables]):
    """A store whose failed write is raised. Core's only logs it."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        key = f"{DOMAIN}.{entry.entry_id}"
        super().__init__(hass, VERSION, key, private=True, atomic_writes=True)

    @override
    async def async_save(self, data: _Tables) -> None:
        await super().async_save(data)
        if self.hass.is_stopping:
            # Core would put it off until its last write, which is no promise.
            await self._async_handle_write_data()  # type: ignore[no-untyped-call]

    @override
    async def _async_write_data(self, data: dict[str, Any]) -> None:
        try:
            await super()._async_write_data(data)
        except (HomeAssistantError, OSError) as err:
            raise StorageError("the change could not be saved") from err


class EntryStorage:
    """The tables of one config entry, in one file."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Prepare the storage; `async_load` reads it."""
        self._hass = hass
        self._entry = entry
        self._store = _StrictStore(hass, entry)
        self._turn = asyncio.Lock()
        self._closed = False
        self.tables: _Tables = {}

    @property
    def path(self) -> str:
        """Return where the file is."""
        return str(self._store.path)

    async def async_load(self) -> None:
        """Read the file, or raise DamagedStorageError and leave it as it is."""
        try:
            tables: Any = await self._store.async_load()
        except UnsupportedStorageVersionError:
            raise DamagedStorageError(self.path, code=ErrorCode.STORAGE_NEWER) from None
        except HomeAssistantError, LookupError, TypeError, NotImplementedError:
            raise DamagedStorageError(self.path) from None
        if tables is None:
            # Core sets a file that is not JSON aside, and loads nothing.
            if self._entry.data.get(CONF_STORED):
                raise DamagedStorageError(self.path)
            return
        if not isinstance(tables, dict):
            raise DamagedStorageError(self.path)
        self.tables = tables

    async def async_close(self) -> None:
        """Wait for a write that is under way, and refuse any later one."""
        async with self._turn:
            self._closed = True

    async def async_remove(self) -> None:
        """Delete the file."""
        await self._store.async_remove()

    def section(self, name: str, row: Callable[[Any], Any]) -> _Section:
        """Open a table whose values all pass a schema."""
        try:
            vol.Schema({str: row})(self.tables.setdefault(name, {}))
        except vol.Invalid:
            raise DamagedStorageError(self.path) from None
        return _Section(self, name)

    @asynccontextmanager
    async def edit(self, name: str) -> AsyncIterator[dict[str, Any]]:
        """Give a copy of a table to change, and save it when the block ends."""
        await self._turn.acquire()
        try:
            table = deepcopy(self.tables[name])
            yield table
        except BaseException:
            self._turn.release()
            raise
        # A write that has begun must be finished, or memory and disk would differ.
        await asyncio.shield(self._hass.async_create_task(self._commit(name, table)))

    async def _commit(self, name: str, table: dict[str, Any]) -> None:
        try:
            # To Python, 1 equals true.
            if json_bytes(table) == json_bytes(self.tables[name]):
                return
            if self._closed:
                raise StorageError("the change came during a shutdown")
            tables = self.tables | {name: table}
            await self._store.async_save(tables)
            self.tables = tables
        finally:
            self._turn.release()
        if not self._entry.data.get(CONF_STORED):
            self._hass.config_entries.async_update_entry(
                self._entry, data=self._entry.data | {CONF_STORED: True}
            )


class _Section:
    """One table of an entry's storage."""

    def __init__(self, storage: EntryStorage, name: str) -> None:
        self._storage = storage
        self._name = name

    @property
    def data(self) -> Mapping[str, Any]:
        return self._storage.tables[self._name]

    def edit(self) -> AbstractAsyncContextManager[dict[str, Any]]:
        return self._storage.edit(self._name)
