"""The runtime data of a served API, and how other code finds that API."""

from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN
from ..coordinator import GatewayCoordinator, GatewayEntry
from ..helpers.errors import translate_errors
from ..protocols.serving import Server
from .api import ServedApi
from .devices import ServedDevices, served_api_of

type ServedEntry = ConfigEntry[ServedCoordinator]


class ServedCoordinator(GatewayCoordinator):
    """Holds a served API, and updates the entities of its hub and external devices."""

    client: ServedDevices

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, client: ServedDevices
    ) -> None:
        """Keep the API, which is already running."""
        super().__init__(hass, entry, client)
        self.api: ServedApi[Server] = client.api

    @override
    async def async_remove_device(self, device: dr.DeviceEntry) -> bool:
        """Also allow the deletion of an external device that is online."""
        name = device.name_by_user or device.name or self.config_entry.title
        with translate_errors(name):
            if await self.client.delete(self.inventory.device_id(device)):
                return True
        return await super().async_remove_device(device)


@callback
def async_get_served_api[S: Server](
    hass: HomeAssistant, server_type: type[S]
) -> ServedApi[S] | None:
    """Return the loaded API with this class of server. Each API is served only once."""
    entries: list[GatewayEntry] = hass.config_entries.async_loaded_entries(DOMAIN)
    for entry in entries:
        if api := served_api_of(entry.runtime_data.client, server_type):
            return api
    return None
