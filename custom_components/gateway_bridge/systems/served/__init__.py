"""The kind of config entry that serves an API."""

from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ...serve.devices import ServedDevices
from ...serve.runtime import ServedCoordinator
from ..system import System
from .entry import async_create, async_remove, async_setup_serving, platforms
from .flow import ServeFlow, ServeOptionsFlow


class _ServedSystem(System[ServedDevices]):
    """Gives its entries the runtime data of a served API."""

    @override
    def create_coordinator(
        self, hass: HomeAssistant, entry: ConfigEntry, client: ServedDevices
    ) -> ServedCoordinator:
        return ServedCoordinator(hass, entry, client)


SYSTEM = _ServedSystem(
    async_create,
    platforms,
    async_remove,
    config_flow=ServeFlow,
    options_flow=ServeOptionsFlow,
    setup=async_setup_serving,
)
