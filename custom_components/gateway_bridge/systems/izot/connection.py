"""A connected IzoT Server."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_PASSWORD, CONF_USERNAME, Platform
from homeassistant.core import HomeAssistant

from ...connect.transport import async_transport
from ...helpers.storage import EntryStorage
from ...helpers.tasks import entry_spawn
from ...protocols.izot.api import IzotApi
from ...protocols.izot.client import IzotClient

PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.COVER,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SENSOR,
    Platform.SWITCH,
    Platform.TEXT,
)


async def async_create(
    hass: HomeAssistant, entry: ConfigEntry, storage: EntryStorage
) -> IzotClient:
    """Return the client of an entry."""
    data = entry.data
    return IzotClient(
        IzotApi(async_transport(hass, data), data[CONF_USERNAME], data[CONF_PASSWORD]),
        storage,
        spawn=entry_spawn(hass, entry),
    )
