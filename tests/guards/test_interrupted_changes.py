"""An owner's change on a disk that fills up, or during a reload: all of it or none."""

import asyncio
from contextlib import suppress
import threading
from unittest.mock import patch

import pytest

from custom_components.gateway_bridge.protocols.open_wemo.server import server
from custom_components.gateway_bridge.protocols.open_wemo.server.ids import (
    device_id_for,
)
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import storage
from homeassistant.util.file import WriteError
from tests.callers.common import act
from tests.common import call, connect, until
from tests.disk import disk_with_room_for, full_disk
from tests.served_ids.common import old_id, set_id, turn_on
from tests.simulators.open_wemo import OpenWemoSimulator

from . import owner_changes
from .contracts import PUMP
from .owner_changes import NEW_TIMER, settings
from .test_disk import reload

NOT_SAVED = "not_stored"


@pytest.fixture
async def changes(hass, api):
    for name in ("heir", "extra"):
        hass.states.async_set(f"input_boolean.{name}", "off")
    changes = owner_changes.changes(api, *await owner_changes.prepare(api))
    await settings(api)  # The first read saves the numbers of new accounts.
    return changes


async def settings_after_reload(api):
    await reload(api)
    return await settings(api)


async def timers(hass):
    return (await call(hass, "list_timers", PUMP, response=True))[PUMP]["timers"]


async def test_change_on_a_full_disk_is_refused(api, changes):
    before = await settings(api)
    for action, fields in changes.values():
        with full_disk(), pytest.raises(HomeAssistantError) as caught:
            await act(api, action, **fields)
        assert caught.value.translation_key == NOT_SAVED
        assert await settings(api) == before
    assert await settings_after_reload(api) == before


async def test_change_that_fills_the_disk_is_made_whole_or_not_at_all(api, changes):
    for name, (action, fields) in changes.items():
        before = await settings(api)
        for writes in range(1, 5):
            with disk_with_room_for(writes), suppress(HomeAssistantError):
                await act(api, action, **fields)
                break
            assert await settings_after_reload(api) == before, name
        after = await settings(api)
        assert after != before, name
        assert await settings_after_reload(api) == after, name


async def test_reload_during_a_save_loses_and_leaks_nothing(hass, api, changes):
    write = storage.write_utf8_file_atomic

    def slow_write(*args, **kwargs):
        started.set()
        resume.wait(10)
        write(*args, **kwargs)

    def listeners():
        return hass.bus.async_listeners()["area_registry_updated"]

    expected = listeners()
    for name, (action, fields) in changes.items():
        before = await settings(api)
        started, resume = threading.Event(), threading.Event()
        with patch.object(storage, "write_utf8_file_atomic", slow_write):
            change = asyncio.create_task(act(api, action, **fields))
            await until(started.is_set)
            reloading = asyncio.create_task(reload(api))
            await asyncio.wait([reloading], timeout=0.03)  # It waits for the write.
            resume.set()
            await asyncio.gather(change, reloading)
        after = await settings(api)
        assert after != before, name
        assert await settings_after_reload(api) == after, name
        assert listeners() == expected, name


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_timers_follow_their_entity_once_the_disk_has_room(
    hass, api, monkeypatch, caplog
):
    monkeypatch.setattr(server, "SAVE_INTERVAL", 0.01)
    await reload(api)
    before = await timers(hass)
    with disk_with_room_for(1):
        await set_id(api, PUMP, old_id(api))
        assert await timers(hass) == []
    assert "could not be moved" in caplog.text
    served = api.admin.entry(api.entry_id).runtime_data.api.server
    await until(lambda: served.timers.stored(device_id_for(old_id(api))).timers)
    assert await timers(hass) == before


@pytest.mark.parametrize("name", ["open_wemo"])
@pytest.mark.parametrize(
    ("action", "fields"),
    [
        ("create_timer", NEW_TIMER),
        ("update_timer", {"timer_id": 1, **NEW_TIMER}),
        ("delete_timer", {"timer_id": 1}),
        ("import_timers", {"timers": [NEW_TIMER], "replace": True}),
    ],
)
async def test_timer_action_on_a_full_disk_is_refused(hass, api, action, fields):
    before = await timers(hass)
    with full_disk(), pytest.raises(HomeAssistantError) as caught:
        await call(hass, action, PUMP, **fields)
    assert caught.value.translation_key == NOT_SAVED
    assert await timers(hass) == before

    await call(hass, action, PUMP, **fields)
    after = await timers(hass)
    await reload(api)
    assert await timers(hass) == after != before


async def test_auto_off_on_a_full_disk_is_refused(hass, admin):
    number = "number.porch_auto_off"
    async with OpenWemoSimulator() as bridge:
        entry = await connect(hass, "open_wemo", bridge)
        await call(hass, "number.set_value", number, value=30)
        before = hass.states.get(number).state
        with full_disk(), pytest.raises(HomeAssistantError) as caught:
            await call(hass, "number.set_value", number, value=5)
        assert caught.value.translation_key == NOT_SAVED
        assert hass.states.get(number).state == before
        await hass.config_entries.async_reload(entry.entry_id)
        assert hass.states.get(number).state == before


async def test_history_outlasts_a_reload_and_a_failed_save(hass, api):
    async def commands():
        rows = (await act(api, "request_history", entity_id=PUMP))["requests"]
        return [row for row in rows if row["values"]]

    assert await turn_on(api, api.ids["Pump"])
    await reload(api)
    [saved] = await commands()

    with full_disk(), patch.object(storage, "write_utf8_file", side_effect=WriteError):
        assert await turn_on(api, api.ids["Pump"])
        assert len(await commands()) == 2
        await reload(api)
    assert await commands() == [saved]
