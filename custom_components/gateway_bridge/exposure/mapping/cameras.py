"""Cameras. The stream URL is not part of their state, so it is looked up."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, State

from ...model import READ_ONLY, Category, Device, Key, Kind
from ...protocols.common.backoff import Backoff
from ...protocols.common.deadline import deadline
from ...protocols.common.tasks import log_failure
from .base import MappedState

TIMEOUT = 10.0
FIRST_RETRY = 30.0
LAST_RETRY = 1800.0

_STREAM = Key(Kind.STREAM)
_CAMERA = MappedState(Category.CAMERA, {_STREAM: READ_ONLY}, {})


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read a camera. `StreamSources` adds its stream URL."""
    return _CAMERA


class StreamSources:
    """Looks up each camera's stream URL, with retries, and caches it while online.

    The URL is cached because some integrations start a cloud session on each look-up.
    """

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, on_found: Callable[[str], None]
    ) -> None:
        """Call `on_found` with a camera's entity id when its URL has been found."""
        self._hass = hass
        self._entry = entry
        self._on_found = on_found
        self._sources: dict[str, str] = {}
        self._look_ups: dict[str, asyncio.Task[None]] = {}

    def add_to(self, device: Device, entity_id: str) -> Device:
        """Return the device with its URL if known, and start the look-up if needed."""
        if entity_id not in self._look_ups:
            # The task starts eagerly, so a camera that answers at once is never
            # listed without its URL.
            task = self._entry.async_create_background_task(
                self._hass, self._look_up(entity_id), f"{entity_id} stream source"
            )
            task.add_done_callback(log_failure)
            self._look_ups[entity_id] = task
        return device.with_state({_STREAM: self._sources.get(entity_id)})

    def forget(self, entity_id: str) -> None:
        """Cancel the look-up and drop the cached URL."""
        self._sources.pop(entity_id, None)
        if look_up := self._look_ups.pop(entity_id, None):
            look_up.cancel()

    async def _look_up(self, entity_id: str) -> None:
        backoff = Backoff(FIRST_RETRY, LAST_RETRY)
        while not (source := await self._fetch_url(entity_id)):
            delay = backoff.next_delay()
            await asyncio.sleep(delay)
        self._sources[entity_id] = source
        self._on_found(entity_id)

    async def _fetch_url(self, entity_id: str) -> str | None:
        # Imported late because it pulls in video libraries that most installations do
        # not need. A camera exists here, so the module is already loaded.
        from homeassistant.components import camera  # noqa: PLC0415

        # Do not log the error. It could contain the URL, including its password.
        with suppress(Exception):
            async with deadline(TIMEOUT):
                return await camera.async_get_stream_source(self._hass, entity_id)
        return None
