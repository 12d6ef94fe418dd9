"""An entry's storage on a real disk, and its repairs."""

import asyncio
import json
from pathlib import Path
import socket

import pytest

from custom_components.gateway_bridge.helpers.storage import EntryStorage
from custom_components.gateway_bridge.model import StorageError
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import CoreState
from tests.common import fix_issue, issues
from tests.disk import full_disk, hass_config_dir, hass_storage
from tests.serve.common import SUCCESS, own_port
from tests.serve.entities import Switch
from tests.serve.fixtures import serve_ihost

__all__ = ["hass_config_dir", "hass_storage", "serve_ihost"]


@pytest.fixture
async def caller(serve_ihost):
    return await serve_ihost(Switch("Pump"), **own_port())


@pytest.fixture
def file(hass, caller):
    return Path(hass.config.path(".storage", f"gateway_bridge.{caller.entry.entry_id}"))


async def reload(hass, caller):
    await hass.config_entries.async_reload(caller.entry.entry_id)
    return [issue.translation_key for issue in issues(hass)]


def stored(data, version=1):
    return json.dumps({"version": version, "data": data})


async def test_change_is_on_disk_when_it_is_acknowledged(caller, file):
    replies = await asyncio.gather(
        *(caller.put("Pump", tags={name: 1}) for name in "abcde")
    )
    assert replies == 5 * [SUCCESS]
    [notes] = json.loads(file.read_text())["data"]["notes"].values()
    assert set(notes["tags"]) == set("abcde")
    assert file.stat().st_mode & 0o777 == 0o600


async def test_failed_write_is_an_error_and_changes_nothing(hass, caller, file):
    before = await caller.devices(), file.read_text()
    await caller.ask("Flow")
    await fix_issue(hass, issues(hass)[0])

    with full_disk():
        replies = [
            await caller.put("Pump", name="Well"),
            await caller.delete("Pump"),
            await caller.request("GET", "bridge/access_token?app_name=Flow"),
        ]

    assert {(reply["error"], reply["message"]) for reply in replies} == {
        (500, "the change could not be saved")
    }
    assert (await caller.devices(), file.read_text()) == before
    assert await caller.ask("Flow")


async def test_a_write_during_a_shutdown_is_not_postponed(hass, caller):
    store = EntryStorage(hass, caller.entry)
    section = store.section("numbers", int)
    hass.set_state(CoreState.stopping)
    async with section.edit() as numbers:
        numbers["a"] = 2
    on_disk = await hass.async_add_executor_job(Path(store.path).read_text)
    assert json.loads(on_disk)["data"] == {"numbers": {"a": 2}}
    hass.set_state(CoreState.running)
    await store.async_close()
    with pytest.raises(StorageError):
        async with section.edit() as numbers:
            numbers["a"] = 1
    assert section.data == {"a": 2}


@pytest.mark.parametrize(
    "content",
    [
        "",
        '{"version": 1, "da',
        "{}",
        "[1]",
        stored([]),
        stored({}, version=0),
        stored({"clients": []}),
        stored({"clients": {"1": {"digest": 1}}}),
        stored({"journal": {"1": {}}}),
    ],
)
async def test_damaged_file_is_kept_when_the_user_starts_over(
    hass, caller, file, content
):
    file.write_text(content)
    assert await reload(hass, caller) == ["storage_damaged"]
    assert caller.entry.state is ConfigEntryState.SETUP_ERROR

    await fix_issue(hass, issues(hass)[0])

    assert not issues(hass)
    # Callers are stored in the config entry, so they keep their tokens.
    assert (await caller.request("GET", "devices"))["error"] == 0
    kept = file.parent.glob(f"{file.name}.[cd]*")
    assert [path.read_text() for path in kept] == [content]


async def test_missing_file_can_be_restored(hass, caller, file):
    backup = file.read_text()
    file.unlink()
    assert await reload(hass, caller) == ["storage_damaged"]

    file.write_text(backup)

    assert await reload(hass, caller) == []
    assert list(await caller.devices()) == ["Pump"]


async def test_repair_is_cleared_once_the_file_is_restored(hass, caller, file):
    backup = file.read_text()
    file.unlink()
    await reload(hass, caller)
    file.write_text(backup)
    with socket.create_server(("127.0.0.1", caller.entry.options["port"])):
        assert await reload(hass, caller) == ["port_in_use"]


async def test_newer_file_is_left_alone(hass, caller, file):
    file.write_text(content := stored({}, version=99))
    assert await reload(hass, caller) == ["storage_newer"]
    assert not issues(hass)[0].is_fixable
    assert file.read_text() == content


async def test_removal_deletes_the_files(hass, caller, file):
    await hass.config_entries.async_remove(caller.entry.entry_id)
    assert not list(file.parent.glob("gateway_bridge*"))
