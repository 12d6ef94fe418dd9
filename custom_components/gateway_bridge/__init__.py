"""Gateway Bridge: connects to gateways, and serves their APIs."""

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv, device_registry as dr
from homeassistant.helpers.typing import ConfigType

from .actions import async_setup_actions
from .compat import install_aliases
from .const import DOMAIN
from .coordinator import GatewayCoordinator, GatewayEntry
from .helpers import issues
from .helpers.errors import translate_errors, translated
from .helpers.storage import EntryStorage
from .model import DamagedStorageError
from .serve.api import ServedApi
from .systems import system_of
from .systems.ihost.publishing import DirectiveView
from .systems.served.entry import async_setup_serving

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)

install_aliases()


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register what cannot be undone, and so does not belong to an entry."""
    async_setup_actions(hass)
    async_setup_serving(hass)
    hass.http.register_view(DirectiveView())
    return True


async def async_setup_entry(hass: HomeAssistant, entry: GatewayEntry) -> bool:
    """Connect to a gateway, or serve a contract."""
    system = system_of(entry)
    storage = EntryStorage(hass, entry)
    try:
        await storage.async_load()
        client = await system.create(hass, entry, storage)
    except DamagedStorageError as err:
        issues.async_raise(hass, entry, err.code, str(err))
        raise translated(ConfigEntryError, err, entry.title) from err
    issues.async_clear(hass, entry)

    async def close(_: Event | None = None) -> None:
        await client.close()
        await storage.async_close()

    entry.async_on_unload(close)
    # Stopping Home Assistant does not unload its entries.
    entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, close))

    coordinator = entry.runtime_data = GatewayCoordinator(hass, entry, client)
    await coordinator.async_start()
    await hass.config_entries.async_forward_entry_setups(entry, system.platforms(entry))
    return True


async def async_unload_entry(hass: HomeAssistant, entry: GatewayEntry) -> bool:
    """Unload an entry."""
    platforms = system_of(entry).platforms(entry)
    return await hass.config_entries.async_unload_platforms(entry, platforms)


async def async_remove_entry(hass: HomeAssistant, entry: GatewayEntry) -> None:
    """Delete all that an entry has stored."""
    if remove := system_of(entry).remove:
        await remove(hass, entry)
    await EntryStorage(hass, entry).async_remove()
    issues.async_clear(hass, entry)


async def async_remove_config_entry_device(
    hass: HomeAssistant, entry: GatewayEntry, device_entry: dr.DeviceEntry
) -> bool:
    """Let the user delete a device that is gone or offline, or that a caller brought.

    A connected gateway is not told.
    """
    coordinator: GatewayCoordinator | None = getattr(entry, "runtime_data", None)
    if coordinator is None:
        return True
    client, inventory = coordinator.client, coordinator.inventory
    device_id = inventory.device_id(device_entry)
    with translate_errors(
        device_entry.name_by_user or device_entry.name or entry.title
    ):
        if isinstance(client, ServedApi) and await client.delete(device_id):
            return True
    return inventory.async_release(device_entry)
