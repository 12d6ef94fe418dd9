"""The timeout that all protocols use."""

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
        # async-timeout 4 reports a cancellation that arrives together with the
        # deadline as a timeout. A retry loop would then keep running after an unload.
        if (task := asyncio.current_task()) and task.cancelling():
            raise asyncio.CancelledError from None
        raise
