"""Waiting for an event with a timeout, and cancelling tasks."""

import asyncio
from contextlib import suppress
import logging
from typing import Any

from ...model import GatewayError
from .deadline import deadline

_LOGGER = logging.getLogger(__name__)


async def wait_briefly(event: asyncio.Event, seconds: float) -> None:
    """Return once the event is set, or the time is up."""
    with suppress(TimeoutError):
        async with deadline(seconds):
            await event.wait()


async def cancel(*tasks: asyncio.Task[Any] | None) -> None:
    """Cancel the tasks, skipping any None, and wait until they have ended."""
    started = [task for task in tasks if task]
    for task in started:
        task.cancel()
    for outcome in await asyncio.gather(*started, return_exceptions=True):
        if isinstance(outcome, Exception) and not isinstance(outcome, GatewayError):
            _LOGGER.error("Unexpected error in a task", exc_info=outcome)
