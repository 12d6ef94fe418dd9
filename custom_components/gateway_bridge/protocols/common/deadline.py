"""The one place where a wait is limited."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import async_timeout


@asynccontextmanager
async def deadline(seconds: float) -> AsyncIterator[None]:
    """Raise TimeoutError if the block takes too long."""
    try:
        async with async_timeout.timeout(seconds):
            yield
    except TimeoutError:
        # async-timeout 4 reports a cancellation that lands in the same tick as the
        # deadline as a timeout, and a retry loop would then outlive its unload.
        if (task := asyncio.current_task()) and task.cancelling():
            raise asyncio.CancelledError from None
        raise
