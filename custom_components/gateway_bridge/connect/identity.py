"""Telling which config entry a GEM, IzoT or Open Wemo gateway belongs to.

Nothing is stored for this: the registries hold the ids and names of an entry's devices.
"""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_PASSWORD, CONF_TOKEN, CONF_USERNAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.util.ulid import ulid_now

from ..const import CONF_KEY, CONF_PEER, CONF_SYSTEM, GEM, IZOT
from ..model import HUB_ID, Holdings, Kind
from ..protocols.gem import api as gem_api, holdings as gem
from ..protocols.izot import api as izot_api, holdings as izot
from ..protocols.open_wemo import api as open_wemo_api, holdings as open_wemo
from .transport import async_transport

CONF_ACCEPTED = "accepted_gateway"


async def async_read_holdings(
    hass: HomeAssistant, system: str, data: Mapping[str, Any]
) -> Holdings:
    """Ask the gateway that some entry data leads to what it holds."""
    transport = async_transport(hass, data)
    if system == GEM:
        return await gem.read(gem_api.GemApi(transport, data[CONF_TOKEN]))
    if system == IZOT:
        login = data[CONF_USERNAME], data[CONF_PASSWORD]
        return await izot.read(izot_api.IzotApi(transport, *login))
    return await open_wemo.read(
        open_wemo_api.OpenWemoApi(transport, data.get(CONF_KEY))
    )


@callback
def async_known_holdings(hass: HomeAssistant, entry: ConfigEntry) -> Holdings:
    """Return what an entry's gateway held when it was last read."""
    prefix = f"{entry.unique_id or entry.entry_id}_"
    macro_prefix = f"{prefix}{HUB_ID}_{Kind.RUN}_"
    devices = {
        device_id: [device.name or ""]
        for device in dr.async_entries_for_config_entry(
            dr.async_get(hass), entry.entry_id
        )
        for _, identifier in device.identifiers
        if (device_id := identifier.removeprefix(prefix)) != HUB_ID
        and not izot.is_part_of_server(device_id)
    }
    macros = {
        entity.unique_id.removeprefix(macro_prefix): [entity.original_name or ""]
        for entity in er.async_entries_for_config_entry(
            er.async_get(hass), entry.entry_id
        )
        if entity.unique_id.startswith(macro_prefix)
    }
    return Holdings(devices, macros, entry.data.get(CONF_PEER))


@callback
def async_is_another(hass: HomeAssistant, entry: ConfigEntry, seen: Holdings) -> bool:
    """Tell whether a gateway is not the one that an entry is for."""
    return async_known_holdings(hass, entry).matches(seen) is False


@callback
def async_find_twin(
    hass: HomeAssistant, entries: list[ConfigEntry], system: str, seen: Holdings
) -> ConfigEntry | None:
    """Return the first of some entries that seems to be for this gateway already."""
    for entry in entries:
        is_alike = entry.data.get(CONF_SYSTEM) == system
        if is_alike and async_known_holdings(hass, entry).matches(seen):
            return entry
    return None


@callback
def async_keep_entities(
    hass: HomeAssistant, entry: ConfigEntry, fingerprint: str
) -> None:
    """Let an entry's entities control a gateway that it did not recognise.

    The caller reloads the entry.
    """
    hass.config_entries.async_update_entry(
        entry, data=entry.data | {CONF_ACCEPTED: fingerprint}
    )


@callback
def async_replace_entities(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete an entry's devices and entities, so that it takes any gateway.

    The caller reloads the entry.
    """
    registry = dr.async_get(hass)
    for device in dr.async_entries_for_config_entry(registry, entry.entry_id):
        registry.async_remove_device(device.id)
    # Core gives a deleted entity's id back to one with the same unique id, which would
    # point old automations at the new equipment. Unique ids begin with the entry's.
    hass.config_entries.async_update_entry(entry, unique_id=ulid_now())
