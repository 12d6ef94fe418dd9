"""Background tasks that belong to a config entry."""

import asyncio

import pytest

from custom_components.gateway_bridge.helpers.issues import async_clear, async_raise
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


def problems(hass):
    return {issue.translation_key for issue in issues(hass)}


async def test_failed_task_and_other_problems_do_not_clear_each_other(hass):
    entry = await serve(hass, "gem")
    async_raise(hass, entry, "another_gateway", "other devices")
    await asyncio.wait([entry_spawn(hass, entry)(fail(KeyError()), "polling")])
    assert problems(hass) == {"another_gateway", "task_failed"}

    async_raise(hass, entry, "port_in_use", "80")
    assert problems(hass) == {"port_in_use", "task_failed"}
    async_clear(hass, entry)
    assert problems(hass) == {"task_failed"}
    await hass.config_entries.async_remove(entry.entry_id)
    assert not issues(hass)


@pytest.mark.parametrize("end", ["async_unload", "async_remove"])
async def test_task_of_an_entry_that_has_ended_is_only_logged(hass, caplog, end):
    entry = await serve(hass, "gem")
    spawn = entry_spawn(hass, entry)
    await getattr(hass.config_entries, end)(entry.entry_id)
    await asyncio.wait([spawn(fail(KeyError()), "polling")])
    assert "Unexpected error" in caplog.text
    assert not issues(hass)


async def test_task_that_fails_while_it_is_cancelled_is_only_logged(hass, caplog):
    async def fail_in_cleanup():
        try:
            await asyncio.Event().wait()
        finally:
            raise KeyError

    task = entry_spawn(hass, await serve(hass, "gem"))(fail_in_cleanup(), "polling")
    await asyncio.sleep(0)
    task.cancel()
    await asyncio.wait([task])
    assert "Unexpected error" in caplog.text
    assert not issues(hass)
