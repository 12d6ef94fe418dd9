"""Cameras, whose stream address is not in their state and has to be asked for."""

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
    """Read a camera, without its address."""
    return _CAMERA


class StreamSources:
    """Asks a camera until it gives an address, then keeps that while it is online.

    Some integrations start a session with their cloud each time they are asked.
    """

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, on_found: Callable[[str], None]
    ) -> None:
        """Report the entity id of each camera whose address has come in."""
        self._hass = hass
        self._entry = entry
        self._on_found = on_found
        self._sources: dict[str, str] = {}
        self._look_ups: dict[str, asyncio.Task[None]] = {}

    def add_to(self, device: Device, entity_id: str) -> Device:
        """Return a camera with its address, as far as that is known yet."""
        if entity_id not in self._look_ups:
            # The task starts eagerly, so a camera that answers at once is never
            # listed without its address.
            task = self._entry.async_create_background_task(
                self._hass, self._look_up(entity_id), f"{entity_id} stream source"
            )
            task.add_done_callback(log_failure)
            self._look_ups[entity_id] = task
        return device.with_state({_STREAM: self._sources.get(entity_id)})

    def forget(self, entity_id: str) -> None:
        """Stop asking, and ask again the next time."""
        self._sources.pop(entity_id, None)
        if look_up := self._look_ups.pop(entity_id, None):
            look_up.cancel()

    async def _look_up(self, entity_id: str) -> None:
        backoff = Backoff(FIRST_RETRY, LAST_RETRY)
        while not (source := await self._ask(entity_id)):
            delay = backoff.next_delay()
            await asyncio.sleep(delay)
        self._sources[entity_id] = source
        self._on_found(entity_id)

    async def _ask(self, entity_id: str) -> str | None:
        # It is loaded by now, and brings video libraries that most homes never need.
        from homeassistant.components import camera  # noqa: PLC0415

        # Another integration's error could quote the address, password and all.
        with suppress(Exception):
            async with deadline(TIMEOUT):
                return await camera.async_get_stream_source(self._hass, entity_id)
        return None
