"""A connected iHost."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_TOKEN, Platform
from homeassistant.core import HomeAssistant

from ...protocols.ihost.api import Api
from ...protocols.ihost.client import IHostClient
from ...storage import EntryStorage
from .http import async_transport

PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.CAMERA,
    Platform.CLIMATE,
    Platform.COVER,
    Platform.EVENT,
    Platform.FAN,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SIREN,
    Platform.SWITCH,
)


async def async_create(
    hass: HomeAssistant, entry: ConfigEntry, storage: EntryStorage
) -> IHostClient:
    """Return the client of an entry."""
    api = Api(async_transport(hass, entry.data), entry.data[CONF_TOKEN])
    return IHostClient(api, str(entry.unique_id), storage)
