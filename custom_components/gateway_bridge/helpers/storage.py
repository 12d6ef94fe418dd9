"""A config entry's stored tables. A change is on disk before it is acknowledged.

To add a table, list it in `TABLES` and open it with `EntryStorage.section`. A new table
or an optional field needs no migration. To change rows that are already stored, add a
function to `MIGRATIONS`.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from typing import Any, override

import orjson
import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, UnsupportedStorageVersionError
from homeassistant.helpers.json import json_encoder_default
from homeassistant.helpers.storage import Store

from ..const import CONF_STORED, DOMAIN
from ..model import DamagedStorageError, ErrorCode, Phrase, StorageError
from ..protocols.common.pacing import Pacer

type _Tables = dict[str, dict[str, Any]]
type _EncodedRows = dict[str, bytes]

VERSION = 1
"""Raise this only for a change that older releases must refuse to open."""

MIGRATIONS: Sequence[Callable[[_Tables], None]] = ()
"""Functions that update the tables in place. Each one adds 1 to the minor version.

The first takes a file from minor version 1 to 2. Each must allow for a missing table,
and must leave alone the rows that it has already updated: after a downgrade, the older
release saves the file under its own minor version, so the function runs again.
"""

TABLES: Mapping[str, str] = {
    # Every served API
    "assigned_ids": "Ids that the owner set or imported, with their entities",
    "ids": "Entity and device ids that core's registries may not have saved yet",
    "journal": "Callers' changes to config entries, which core saves only later",
    "revoked_tokens": "Digests of recently revoked tokens, with their callers' names",
    # Served iHost, IzoT and Open Wemo APIs
    "notes": "Names, tags and other fields that callers set on exposed entities",
    # Served iHost API
    "cards": "UI cards that callers created",
    "clients": "Digests of the access tokens",
    "guests": "External devices",
    "hardware": "The speaker's volume and mute setting",
    # Served GEM and IzoT APIs
    "device_numbers": "Numeric ids of devices",
    "user_numbers": "Numeric ids of accounts",
    # Served GEM API
    "macro_numbers": "Numeric ids of macros",
    "settings": "Whether the API is enabled",
    "site_space_numbers": "Numeric ids of areas",
    "zone_numbers": "Numeric ids of zones",
    # Served IzoT API
    "datapoint_numbers": "Numeric ids of datapoints",
    # Served Open Wemo API
    "usage": "Energy and on-time of entities that are served as Insight plugs",
    # Served Open Wemo API and WeMo connections
    "scheduler": "How far the timers have run, and the actions to retry",
    "timers": "Each device's timers",
    # Connections
    "auto_off": "Each WeMo's auto-off time, in minutes",
    "on_since": "When each WeMo with an auto-off time was switched on",
    "counters": "Energy totals of Insight plugs",
    "energy": "Energy totals of an iHost's meters",
    "numeric": "Which IzoT datapoints hold numbers",
}
"""The name and contents of every table that the integration opens."""


class _StrictStore(Store[dict[str, Any]]):
    """A store that raises when a write fails. Core's only logs the failure.

    Core has no public way to learn of a failed write or to migrate, so this overrides
    two private methods. Each records that it ran. If core stops calling one, the save
    or load raises instead of passing as a success.
    """

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        super().__init__(
            hass,
            VERSION,
            f"{DOMAIN}.{entry.entry_id}",
            private=True,
            atomic_writes=True,
            minor_version=1 + len(MIGRATIONS),
            serialize_in_event_loop=False,
        )
        self.is_newer = False
        self._is_loading = False
        self._was_migrated = False
        self._was_written = False

    @override
    async def async_load(self) -> dict[str, Any] | None:
        self._is_loading = True
        try:
            return await super().async_load()
        finally:
            self._is_loading = False

    @override
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: _Tables
    ) -> _Tables:
        if old_major_version != VERSION:
            raise NotImplementedError
        for migrate in MIGRATIONS[old_minor_version - 1 :]:
            migrate(old_data)
        self.is_newer = old_minor_version > self.minor_version
        self._was_migrated = True
        return old_data

    @override
    async def async_save(self, data: dict[str, Any]) -> None:
        if self._is_loading:
            # Core saves right after a migration. Leave that to the next edit, so that
            # loading works on a full disk and never changes a file that is refused.
            if not self._was_migrated:
                raise RuntimeError("Home Assistant did not run the storage migration")
            return
        self._was_written = False
        await super().async_save(data)
        if self.hass.is_stopping:
            # During a shutdown, core postpones the write. The caller needs it now.
            await self._async_handle_write_data()  # type: ignore[no-untyped-call]
        if not self._was_written:
            raise StorageError(Phrase("Home Assistant did not confirm the save"))

    @override
    async def _async_write_data(self, data: dict[str, Any]) -> None:
        try:
            await super()._async_write_data(data)
        except (HomeAssistantError, OSError) as err:
            raise StorageError(Phrase("the change could not be saved")) from err
        self._was_written = True


def _encode(row: object) -> bytes:
    return orjson.dumps(
        row, default=json_encoder_default, option=orjson.OPT_NON_STR_KEYS
    )


async def _convert[A, B](
    rows: Mapping[str, A], convert: Callable[[A], B]
) -> dict[str, B]:
    """Convert a table row by row, so that a large one does not hold the event loop.

    A whole table in a thread would still hold it, because orjson keeps the GIL.
    """
    pacer = Pacer()
    converted = {}
    for key, row in rows.items():
        converted[key] = convert(row)
        await pacer.breathe()
    return converted


class EntryStorage:
    """The tables of one config entry, in one file."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Start with no tables. `async_load` reads them."""
        self._hass = hass
        self._entry = entry
        self._store = _StrictStore(hass, entry)
        self._lock = asyncio.Lock()
        self._closed = False
        self.tables: _Tables = {}
        # Each table as it is on disk, so that an edit encodes only its own table.
        self._encoded: dict[str, _EncodedRows] = {}

    @property
    def path(self) -> str:
        """Return the file's path."""
        return str(self._store.path)

    async def async_load(self) -> None:
        """Read the file, or raise DamagedStorageError and leave the file unchanged."""
        try:
            tables: Any = await self._store.async_load()
        except UnsupportedStorageVersionError:
            raise DamagedStorageError(self.path, code=ErrorCode.STORAGE_NEWER) from None
        except (
            HomeAssistantError,
            AttributeError,
            LookupError,
            NotImplementedError,
            TypeError,
            ValueError,
        ):
            raise DamagedStorageError(self.path) from None
        if tables is None:
            # The file is missing, or core has renamed it because it is not JSON.
            if self._entry.data.get(CONF_STORED):
                raise DamagedStorageError(self.path)
            return
        if not isinstance(tables, dict):
            raise DamagedStorageError(self.path)
        self.tables = tables
        self._encoded = {
            name: await _convert(table, _encode)
            for name, table in tables.items()
            if isinstance(table, dict)
        }

    async def async_close(self) -> None:
        """Wait for a running write, and refuse all later ones."""
        async with self._lock:
            self._closed = True

    async def async_remove(self) -> None:
        """Delete the file."""
        await self._store.async_remove()

    def section(self, name: str, row: Callable[[Any], Any]) -> _Section:
        """Open a table, or raise DamagedStorageError if a value fails the `row` schema."""
        try:
            vol.Schema({str: row})(self.tables.setdefault(name, {}))
        except vol.Invalid:
            # Rows from a newer release are not damage, so do not offer to discard them.
            code = ErrorCode.STORAGE_NEWER if self._store.is_newer else None
            raise DamagedStorageError(self.path, code=code) from None
        self._encoded.setdefault(name, {})
        return _Section(self, name)

    @asynccontextmanager
    async def edit(
        self, name: str, *, replacing: _Tables | None = None
    ) -> AsyncIterator[dict[str, Any]]:
        """Yield a copy of a table to change, and save it when the block ends.

        `replacing` has new contents for other open tables, to save in the same write.
        """
        await self._lock.acquire()
        try:
            table = await _convert(self._encoded[name], orjson.loads)
            yield table
        except BaseException:
            self._lock.release()
            raise
        # Finish the write even if the caller is cancelled, or memory and disk would differ.
        changed = {**(replacing or {}), name: table}
        commit = self._hass.async_create_task(self._commit(changed))
        saved = asyncio.shield(commit)
        # Wake this editor before the next one, so that a saved revocation is applied
        # before a waiting request has its rights checked.
        commit.add_done_callback(lambda _: self._lock.release())
        await saved

    async def _encode_changed(
        self, name: str, table: dict[str, Any]
    ) -> _EncodedRows | None:
        """Return a table's encoded rows, or None if they are the stored ones."""
        rows = await _convert(table, _encode)
        old = self._encoded[name]
        pacer = Pacer()
        for key, row in rows.items():
            # Compare the JSON, because Python treats 1 and True as equal.
            if row == old.get(key):
                # Keep the same object, so that what was parsed from it stays cached.
                table[key] = self.tables[name][key]
                rows[key] = old[key]
            await pacer.breathe()
        return None if rows == old and list(rows) == list(old) else rows

    async def _commit(self, tables: _Tables) -> None:
        encoded = {
            name: rows
            for name, table in tables.items()
            if (rows := await self._encode_changed(name, table)) is not None
        }
        if not encoded:
            return
        if self._closed:
            raise StorageError(Phrase("the change came during a shutdown"))
        fragments = {
            key: await _convert(value, orjson.Fragment)
            for key, value in (self._encoded | encoded).items()
        }
        await self._store.async_save(self.tables | fragments)
        self._encoded |= encoded
        self.tables = self.tables | {name: tables[name] for name in encoded}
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
