"""Background tasks that belong to a config entry."""

import asyncio
from collections.abc import Coroutine
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..protocols.common.tasks import Spawn, log_failure, unexpected_error
from . import issues


def entry_spawn(hass: HomeAssistant, entry: ConfigEntry) -> Spawn:
    """Return a `Spawn` whose tasks are cancelled when the entry unloads.

    A task that fails unexpectedly is logged and raises a repair, because its work,
    such as polling or running timers, has stopped until the entry is reloaded.
    """

    def spawn[T](work: Coroutine[Any, Any, T], name: str) -> asyncio.Task[T]:
        def on_done(task: asyncio.Task[T]) -> None:
            log_failure(task)
            # A task that was being cancelled, as by an unload, was meant to stop.
            if unexpected_error(task) and not task.cancelling():
                issues.async_raise(hass, entry, issues.TASK_FAILED, name)

        task = entry.async_create_background_task(
            hass, work, f"{entry.title}: {name}", eager_start=False
        )
        task.add_done_callback(on_done)
        return task

    return spawn
