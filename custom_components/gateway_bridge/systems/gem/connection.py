"""A connected GEM controller."""

from contextlib import suppress

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    CONF_PASSWORD,
    CONF_TEMPERATURE_UNIT,
    CONF_TOKEN,
    CONF_USERNAME,
    Platform,
)
from homeassistant.core import HomeAssistant, callback

from ...connect.transport import async_transport
from ...helpers.storage import EntryStorage
from ...helpers.tasks import entry_spawn
from ...model import GatewayError
from ...protocols.gem.api import GemApi
from ...protocols.gem.client import GemClient

CONF_TWO_FACTOR = "two_factor"

PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.COVER,
    Platform.FAN,
    Platform.LIGHT,
    Platform.LOCK,
    Platform.SENSOR,
    Platform.SWITCH,
)


async def async_create(
    hass: HomeAssistant, entry: ConfigEntry, storage: EntryStorage
) -> GemClient:
    """Return the client of an entry. Its token is stored, so a reload needs no login."""
    data = entry.data

    @callback
    def on_renewal(token: str | None) -> None:
        change = {CONF_TOKEN: token} if token else {CONF_TWO_FACTOR: True}
        hass.config_entries.async_update_entry(entry, data={**entry.data, **change})

    credentials = (
        None if data[CONF_TWO_FACTOR] else (data[CONF_USERNAME], data[CONF_PASSWORD])
    )
    spawn = entry_spawn(hass, entry)
    transport = async_transport(hass, data)
    api = GemApi(transport, data[CONF_TOKEN], credentials, on_renewal, spawn=spawn)
    unit = entry.options.get(CONF_TEMPERATURE_UNIT)
    return GemClient(api, spawn=spawn, temperature_unit=unit)


async def async_remove(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Log out of the controller. Ignore errors, because it may be offline."""
    with suppress(GatewayError):
        await GemApi(
            async_transport(hass, entry.data), entry.data[CONF_TOKEN]
        ).log_out()
