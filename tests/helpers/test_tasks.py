"""Background tasks that belong to a config entry."""

import asyncio

import pytest

from custom_components.gateway_bridge.helpers.tasks import entry_spawn
from custom_components.gateway_bridge.model import UnreachableError
from tests.common import issues, serve


async def fail(error):
    raise error


async def test_bug_in_a_task_is_logged_and_shown_until_a_reload(hass, caplog):
    entry = await serve(hass, "gem")
    task = entry_spawn(hass, entry)(fail(KeyError("oops")), "polling")
    await asyncio.wait([task])

    assert f"Unexpected error in {entry.title}: polling" in caplog.text
    assert [issue.translation_key for issue in issues(hass)] == ["task_failed"]
    await hass.config_entries.async_reload(entry.entry_id)
    assert not issues(hass)


async def test_gateway_error_only_reaches_whoever_awaits_the_task(hass, caplog):
    entry = await serve(hass, "gem")
    with pytest.raises(UnreachableError):
        await entry_spawn(hass, entry)(fail(UnreachableError("no answer")), "login")
    assert "Unexpected error" not in caplog.text
    assert not issues(hass)


async def test_task_ends_with_its_entry(hass):
    entry = await serve(hass, "gem")
    task = entry_spawn(hass, entry)(asyncio.Event().wait(), "polling")
    await hass.config_entries.async_unload(entry.entry_id)
    assert task.cancelled()
    assert not issues(hass)
