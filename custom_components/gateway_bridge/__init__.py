"""Gateway Bridge: connects to gateways, and serves their APIs."""

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv, device_registry as dr
from homeassistant.helpers.typing import ConfigType

from .actions import async_setup_actions
from .compat import install_aliases
from .const import DOMAIN
from .coordinator import GatewayEntry, async_get_coordinator
from .exposure import new_types
from .helpers import issues
from .helpers.errors import translated
from .helpers.leftovers import async_delete_leftovers
from .helpers.phrases import async_follow_language
from .helpers.storage import EntryStorage
from .model import DamagedStorageError
from .panel import async_setup_panel
from .systems import SYSTEMS, system_of

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)

install_aliases()


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions, views and panel, which stay when an entry is unloaded."""
    await async_delete_leftovers(hass)
    async_follow_language(hass)
    async_setup_actions(hass)
    for system in SYSTEMS.values():
        if system.setup:
            system.setup(hass)
    await async_setup_panel(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: GatewayEntry) -> bool:
    """Connect to a gateway, or serve an API."""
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

    entry.runtime_data = system.create_coordinator(hass, entry, client)
    await entry.runtime_data.async_start()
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
    new_types.async_delete_repair(hass, entry)


async def async_remove_config_entry_device(
    hass: HomeAssistant, entry: GatewayEntry, device_entry: dr.DeviceEntry
) -> bool:
    """Let the user delete a device that is gone or offline, or an external device.

    The device is not deleted from a connected gateway.
    """
    coordinator = async_get_coordinator(entry)
    return coordinator is None or await coordinator.async_remove_device(device_entry)
