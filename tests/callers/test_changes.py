"""Renames, pauses and edits that overlap leave a caller with the right limits."""

import asyncio

import pytest

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
from tests.guards.contracts import PUMP

from .common import act, add_guest


async def test_refused_caller_has_not_been_used(api):
    guest = await add_guest(api)
    await guest.update(enabled=False)
    before = (await guest.listed())["last_used"]
    assert await guest.is_refused()
    assert (await guest.listed())["last_used"] == before


@pytest.mark.parametrize("name", ["ihost"])
async def test_renamed_entity_is_not_deleted_from_a_scoped_stream(hass, api):
    guest = await add_guest(api, entities=[PUMP])
    url = f"{api.base}/open-api/v2/sse/bridge?access_token={guest.secret}"
    async with api.admin.session.get(url) as stream, asyncio.timeout(5):
        er.async_get(hass).async_update_entity(PUMP, new_entity_id="input_boolean.well")
        await hass.async_block_till_done()
        await hass.services.async_call(
            "input_boolean", "turn_on", {"entity_id": "input_boolean.well"}, True
        )
        events = await stream.content.readuntil(b'"powerState":"on"')
    assert b"deleteDevice" not in events


@pytest.fixture
def entry(hass, api):
    return hass.config_entries.async_get_entry(api.entry_id)


@pytest.fixture
def while_saving(entry, monkeypatch):
    """Return a function that makes a change after the next action's first checks."""
    journal = entry.runtime_data.api.context.journal
    make = journal.async_make
    changes = []

    async def make_late(*args, **kwargs):
        while changes:
            changes.pop()()
        await make(*args, **kwargs)

    monkeypatch.setattr(journal, "async_make", make_late)
    return changes.append


async def test_update_does_not_restore_a_deleted_caller(hass, api, entry, while_saving):
    guest = await add_guest(api)
    while_saving(lambda: hass.config_entries.async_remove_subentry(entry, guest.id))
    with pytest.raises(ServiceValidationError):
        await guest.update(access="read")
    assert await guest.is_refused()

    await hass.config_entries.async_reload(entry.entry_id)
    assert guest.id not in entry.subentries


async def test_update_does_not_undo_a_pause(hass, api, entry, while_saving):
    guest = await add_guest(api)
    stored = entry.subentries[guest.id]
    paused = stored.data | {"enabled": False}
    while_saving(
        lambda: hass.config_entries.async_update_subentry(entry, stored, data=paused)
    )
    await guest.update(access="read")
    listed = await guest.listed()
    assert (listed["access"], listed["enabled"]) == ("read", False)


async def test_name_that_was_just_taken_is_refused(hass, api, entry, while_saving):
    first_id = (await add_guest(api, "first")).id
    first = entry.subentries[first_id]
    while_saving(
        lambda: hass.config_entries.async_update_subentry(entry, first, title="guest")
    )
    with pytest.raises(ServiceValidationError, match="no other caller"):
        await add_guest(api)
    clients = (await act(api, "list_clients"))["clients"]
    assert [client["name"] for client in clients].count("guest") == 1
