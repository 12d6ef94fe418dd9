"""Cameras, whose stream address is not in their state and has to be asked for."""

from collections.abc import Callable
from contextlib import suppress

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, State

from ...model import READ_ONLY, Category, Device, Key, Kind
from ...protocols.deadline import deadline
from .base import Reading

TIMEOUT = 10.0

_STREAM = Key(Kind.STREAM)
_CAMERA = Reading(Category.CAMERA, {_STREAM: READ_ONLY}, {})


def read(hass: HomeAssistant, state: State) -> Reading:
    """Read a camera, without its address."""
    return _CAMERA


class StreamSources:
    """Asks each camera once for as long as it stays available.

    Some integrations start a session with their cloud each time they are asked.
    """

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, on_found: Callable[[str], None]
    ) -> None:
        """Report the entity id of each camera whose address has come in."""
        self._hass = hass
        self._entry = entry
        self._on_found = on_found
        self._sources: dict[str, str | None] = {}

    def add_to(self, device: Device, entity_id: str) -> Device:
        """Return a camera with its address, as far as that is known yet."""
        if entity_id not in self._sources:
            self._sources[entity_id] = None
            self._entry.async_create_background_task(
                self._hass, self._ask(entity_id), f"{entity_id} stream source"
            )
        return device.with_state({_STREAM: self._sources[entity_id]})

    def forget(self, entity_id: str) -> None:
        """Ask again the next time."""
        self._sources.pop(entity_id, None)

    async def _ask(self, entity_id: str) -> None:
        # It is loaded by now, and brings video libraries that most homes never need.
        from homeassistant.components import camera  # noqa: PLC0415

        # Another integration's error could quote the address, password and all.
        with suppress(Exception):
            async with deadline(TIMEOUT):
                source = await camera.async_get_stream_source(self._hass, entity_id)
            if entity_id in self._sources:
                self._sources[entity_id] = source
                self._on_found(entity_id)
