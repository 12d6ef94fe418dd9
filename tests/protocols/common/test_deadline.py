"""Timeouts."""

import asyncio

import pytest

from custom_components.gateway_bridge.protocols.common.deadline import deadline


async def wait_forever(*, cancel=False):
    async with deadline(0.001):
        try:
            await asyncio.Event().wait()
        finally:
            if cancel:
                asyncio.current_task().cancel()


async def test_timeout_leaves_the_task_usable():
    for _ in range(2):
        with pytest.raises(TimeoutError):
            await wait_forever()
    assert not asyncio.current_task().cancelling()


async def test_cancellation_at_the_deadline_is_not_reported_as_a_timeout():
    task = asyncio.create_task(wait_forever(cancel=True))
    await asyncio.wait([task])
    assert task.cancelled()
