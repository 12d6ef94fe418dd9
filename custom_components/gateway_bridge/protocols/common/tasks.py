"""Starting background tasks whose failures are never lost."""

import asyncio
from collections.abc import Coroutine
import logging
from typing import Any, Protocol

from ...model import GatewayError

_LOGGER = logging.getLogger(__name__)


class Spawn(Protocol):
    """Starts a background task on behalf of its owner, usually a config entry."""

    def __call__[T](self, work: Coroutine[Any, Any, T], name: str) -> asyncio.Task[T]:
        """Start the work. The name says what it is, such as "polling"."""


def unexpected_error(task: asyncio.Task[Any]) -> BaseException | None:
    """Return the error that ended a finished task, if it points to a bug.

    A `GatewayError` is expected, and is left to the code that awaits the task.
    """
    error = None if task.cancelled() else task.exception()
    return None if isinstance(error, GatewayError) else error


def log_failure(task: asyncio.Task[Any]) -> None:
    """Log the unexpected error of a finished task."""
    if error := unexpected_error(task):
        _LOGGER.error("Unexpected error in %s", task.get_name(), exc_info=error)


def spawn_logged[T](work: Coroutine[Any, Any, T], name: str) -> asyncio.Task[T]:
    """Start a task and log its failure. This is the `Spawn` outside Home Assistant."""
    task = asyncio.create_task(work, name=name)
    task.add_done_callback(log_failure)
    return task
