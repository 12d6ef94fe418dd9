"""Finds the WeMo connection that holds an entity's timers."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ...const import CONF_SYSTEM, OPEN_WEMO, WEMO
from ...coordinator import GatewayEntry
from ...exposure.selection import source_of
from ...model import Key, Kind, OfflineError, Phrase, SupportsTimers
from .connection import plug_of

_SHOW_AS = "switch_as_x"


def connects_plugs(entry: GatewayEntry) -> bool:
    """Return whether an entry is for a WeMo that can have timers, or for a bridge."""
    if (system := entry.data.get(CONF_SYSTEM)) == WEMO:
        # A bulb or a Maker is served like any other entity.
        return bool(plug_of(entry.data).type)
    return system == OPEN_WEMO


@callback
def async_wemo_entry(hass: HomeAssistant, entity_id: str) -> GatewayEntry | None:
    """Return the config entry of an entity that is a WeMo's switch or light."""
    known = er.async_get(hass).async_get(entity_id)
    if known is None or not known.unique_id.endswith(f"_{Kind.ON_OFF}"):
        return None
    entry = source_of(hass, known)
    return entry if entry and connects_plugs(entry) else None


@callback
def async_wemo_keeper(
    hass: HomeAssistant, entity_id: str
) -> tuple[SupportsTimers, str] | None:
    """Return the client and the device id of a WeMo's switch or light."""
    if (entry := async_wemo_entry(hass, entity_id)) is None:
        return None
    if entry.state is ConfigEntryState.LOADED:
        client = entry.runtime_data.client
        inventory = entry.runtime_data.inventory
        unique_id = er.async_get(hass).entities[entity_id].unique_id
        for device_id in client.devices:
            if inventory.unique_id(device_id, Key(Kind.ON_OFF)) == unique_id:
                return (
                    (client, device_id) if isinstance(client, SupportsTimers) else None
                )
    raise OfflineError(Phrase("{title} is not connected", title=entry.title))


@callback
def async_wrapped_keeper(
    hass: HomeAssistant, entity_id: str
) -> tuple[SupportsTimers, str] | None:
    """Return the client and the device id of the WeMo behind a "Show as" entity."""
    known = er.async_get(hass).async_get(entity_id)
    if known is None or known.platform != _SHOW_AS:
        return None
    options: Mapping[str, Any] = known.options.get(_SHOW_AS, {})
    if options.get("invert"):  # Its on would be the plug's off.
        return None
    return async_wemo_keeper(hass, options.get("entity_id", ""))
