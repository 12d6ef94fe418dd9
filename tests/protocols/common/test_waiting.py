"""Bounded waits, and ending tasks."""

import asyncio

import pytest

from custom_components.gateway_bridge.model import UnreachableError
from custom_components.gateway_bridge.protocols.common.waiting import (
    cancel,
    wait_briefly,
)


async def test_a_wait_ends_with_its_event_or_its_time():
    event = asyncio.Event()
    await wait_briefly(event, 0)
    assert not event.is_set()
    asyncio.get_running_loop().call_soon(event.set)
    await wait_briefly(event, 3600)
    assert event.is_set()


async def test_a_wait_can_be_cancelled():
    waiting = asyncio.create_task(wait_briefly(asyncio.Event(), 3600))
    await asyncio.sleep(0)
    waiting.cancel()
    with pytest.raises(asyncio.CancelledError):
        await waiting


async def test_cancel_waits_for_a_task_to_tidy_up():
    tidied = []

    async def work():
        try:
            await asyncio.Event().wait()
        finally:
            await asyncio.sleep(0)
            tidied.append(True)

    task = asyncio.create_task(work())
    await asyncio.sleep(0)
    await cancel(None, task)
    assert (task.cancelled(), tidied) == (True, [True])


@pytest.mark.parametrize(("error", "logged"), [(KeyError, 1), (UnreachableError, 0)])
async def test_cancel_logs_only_an_unexpected_failure(caplog, error, logged):
    async def fail():
        raise error("why")

    await asyncio.wait([task := asyncio.create_task(fail())])
    await cancel(task)
    assert caplog.text.count("Unexpected error") == logged
