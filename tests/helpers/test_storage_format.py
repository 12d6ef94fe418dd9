"""The storage's list of tables, its migrations, and its use of core's `Store`."""

import ast
import json
from pathlib import Path
from unittest.mock import AsyncMock, Mock

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry
import voluptuous as vol

from custom_components import gateway_bridge
from custom_components.gateway_bridge.helpers import storage
from custom_components.gateway_bridge.helpers.storage import TABLES, EntryStorage
from custom_components.gateway_bridge.model import DamagedStorageError, StorageError
from custom_components.gateway_bridge.protocols.common import pacing
from homeassistant.helpers.storage import Store
from tests.common import serve
from tests.disk import full_disk, hass_config_dir, hass_storage

__all__ = ["hass_config_dir", "hass_storage"]

RELEASE = Path(__file__).parents[1] / "compatibility" / "releases" / "0.1.0"


@pytest.fixture
def entry(hass):
    entry = MockConfigEntry(domain=gateway_bridge.DOMAIN)
    entry.add_to_hass(hass)
    return entry


@pytest.fixture
def file(hass, entry):
    path = Path(EntryStorage(hass, entry).path)
    path.parent.mkdir(exist_ok=True)
    return path


@pytest.fixture
def load(hass, entry, file):
    """Return a function that opens the file, after writing any tables given to it."""

    async def open_file(tables=None, minor_version=1):
        if tables is not None:
            content = {"version": 1, "minor_version": minor_version, "data": tables}
            file.write_text(json.dumps(content))
        opened = EntryStorage(hass, entry)
        await opened.async_load()
        return opened

    return open_file


async def put(opened, table, **rows):
    async with opened.section(table, object).edit() as stored:
        stored.update(rows)


def add_step(number):
    """Return a migration that records that it ran."""
    return lambda tables: tables.setdefault("steps", {}).update({str(number): True})


def table_names_in_source():
    for path in Path(gateway_bridge.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Call(
                    func=ast.Attribute(attr="section"),
                    args=[ast.Constant(value=name), *_],
                ):
                    yield name


async def test_list_of_tables_matches_what_the_code_opens(hass, monkeypatch):
    opened = set(table_names_in_source())
    section = EntryStorage.section

    def record(self, name, row):
        opened.add(name)
        return section(self, name, row)

    # The served APIs compute some of their tables' names.
    monkeypatch.setattr(EntryStorage, "section", record)
    for api in ("gem", "ihost", "izot", "open_wemo"):
        await serve(hass, api)
    assert opened == TABLES.keys()


async def test_table_that_is_not_listed_can_still_be_used(load):
    await put(await load(), "of_another_program", a=1)
    assert (await load()).tables == {"of_another_program": {"a": 1}}


@pytest.mark.parametrize(("minor_version", "steps"), [(1, "23"), (2, "3"), (3, "")])
async def test_only_later_migrations_run(load, file, monkeypatch, minor_version, steps):
    monkeypatch.setattr(storage, "MIGRATIONS", [add_step(2), add_step(3)])
    with full_disk():
        opened = await load({"steps": {}}, minor_version)
    assert list(opened.tables["steps"]) == list(steps)

    await put(opened, "notes", a=1)
    saved = json.loads(file.read_text())
    assert saved["minor_version"] == 3
    assert list(saved["data"]["steps"]) == list(steps)


@pytest.mark.parametrize("api", ["gem", "ihost", "izot", "open_wemo"])
async def test_released_file_keeps_every_row_through_a_migration(
    load, file, monkeypatch, api
):
    monkeypatch.setattr(storage, "MIGRATIONS", [add_step(2)])
    release = json.loads((RELEASE / f"served_{api}.json").read_text(encoding="utf-8"))
    released = release["stores"][f"gateway_bridge.{release['entry']['entry_id']}"]
    file.write_text(json.dumps(released))
    await put(await load(), "steps", edited=True)
    steps = {"2": True, "edited": True}
    assert (await load()).tables == released["data"] | {"steps": steps}


async def test_file_that_a_migration_cannot_read_counts_as_damaged(load, monkeypatch):
    monkeypatch.setattr(storage, "MIGRATIONS", [add_step(2)])
    with pytest.raises(DamagedStorageError):
        await load({"steps": []})


async def test_newer_minor_version_keeps_its_unknown_tables(load, file):
    opened = await load({"future": {"a": [1]}}, minor_version=99)
    assert json.loads(file.read_text())["minor_version"] == 99
    await put(opened, "notes", a=1)
    assert (await load()).tables == {"future": {"a": [1]}, "notes": {"a": 1}}


async def test_rows_of_a_newer_minor_version_are_not_reported_as_damage(load):
    opened = await load({"notes": {"a": {"future": 1}}}, minor_version=99)
    with pytest.raises(DamagedStorageError) as caught:
        opened.section("notes", vol.Schema({"name": str}))
    assert caught.value.code == "storage_newer"


async def test_file_has_the_content_that_core_would_write(hass, load, file):
    opened = await load({"cards": {"a": {"b": [1, "two\nlines"]}}, "ids": {}})
    await put(opened, "notes", a={"name": "Küche"})
    ours = json.loads(file.read_bytes())
    store = Store(hass, 1, file.name, minor_version=1 + len(storage.MIGRATIONS))
    await store.async_save(opened.tables)
    assert json.loads(file.read_bytes()) == ours


async def test_edit_encodes_only_its_own_table(load, monkeypatch):
    opened = await load({"cards": {"a": 1}})
    monkeypatch.setattr(storage, "_encode", encode := Mock(wraps=storage._encode))  # noqa: SLF001
    await put(opened, "notes", b=2)
    encode.assert_called_once_with(2)


async def test_edit_lets_other_tasks_run_between_rows(hass, load, monkeypatch):
    opened = await load({"notes": {"a": 1, "b": 2}})
    monkeypatch.setattr(pacing, "SLICE", 0)
    steps = []

    def noting(convert):
        def convert_and_note(row):
            steps.append("row")
            hass.loop.call_soon(steps.append, "other")
            return convert(row)

        return convert_and_note

    monkeypatch.setattr(storage, "_encode", noting(storage._encode))  # noqa: SLF001
    monkeypatch.setattr(storage.orjson, "loads", noting(json.loads))
    await put(opened, "notes", c=3)
    assert steps == ["row", "other"] * 5


async def test_edit_keeps_the_objects_of_unchanged_rows(load):
    opened = await load({"notes": {"a": [1], "b": [1]}})
    unchanged = opened.tables["notes"]["a"]
    await put(opened, "notes", b=[True])
    assert opened.tables["notes"]["a"] is unchanged
    assert opened.tables["notes"]["b"][0] is True


async def test_save_fails_if_core_stops_calling_the_write_override(load, monkeypatch):
    opened = await load()
    monkeypatch.setattr(Store, "_async_handle_write_data", AsyncMock())
    with pytest.raises(StorageError, match="did not confirm"):
        await put(opened, "notes", a=1)
    assert opened.tables == {"notes": {}}


async def test_load_fails_if_core_stops_calling_the_migration(load, monkeypatch):
    monkeypatch.setattr(storage, "MIGRATIONS", [add_step(2)])
    monkeypatch.delattr(storage._StrictStore, "_async_migrate_func")  # noqa: SLF001
    with pytest.raises(RuntimeError, match="did not run"):
        await load({})
