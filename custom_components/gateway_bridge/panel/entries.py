"""How the panel's commands find and follow the integration's entries."""

from collections.abc import Callable

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import service
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..actions.served import served_api
from ..const import CONF_CONTRACT, DOMAIN
from ..coordinator import GatewayEntry
from ..protocols.serving import Server
from ..serve.api import ServedApi


@callback
def async_served_apis(hass: HomeAssistant) -> list[ServedApi[Server]]:
    """Return the served APIs that are loaded."""
    return [
        entry.runtime_data.api
        for entry in hass.config_entries.async_loaded_entries(DOMAIN)
        if CONF_CONTRACT in entry.data
    ]


@callback
def async_running_api(hass: HomeAssistant, entry_id: str) -> ServedApi[Server] | None:
    """Return the API that an entry serves, if it is loaded."""
    apis = async_served_apis(hass)
    return next((api for api in apis if api.context.entry.entry_id == entry_id), None)


@callback
def async_served_api(hass: HomeAssistant, entry_id: str) -> ServedApi[Server]:
    """Return the API that an entry serves, or raise the error that an action would."""
    entry: GatewayEntry = service.async_get_config_entry(hass, DOMAIN, entry_id)
    return served_api(entry.runtime_data.client)


@callback
def async_follow_entries(
    hass: HomeAssistant, listener: Callable[[GatewayEntry], None]
) -> CALLBACK_TYPE:
    """Call a listener when an entry is added, changed, loaded, unloaded or removed."""

    @callback
    def on_change(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            listener(entry)

    return async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_change)
