"""Sets up the connection to an Open Wemo Bridge."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
import homeassistant.util.dt as dt_util

from ...connect.transport import async_transport
from ...const import CONF_KEY
from ...helpers.storage import EntryStorage
from ...helpers.tasks import entry_spawn
from ...helpers.timers import plug_timer_hooks
from ...protocols.open_wemo.api import OpenWemoApi
from ...protocols.open_wemo.client import OpenWemoClient
from ..wemo import connection as wemo_connection

# A plug has the same entities whether it is connected directly or through a bridge.
PLATFORMS = wemo_connection.PLATFORMS


async def async_create(
    hass: HomeAssistant, entry: ConfigEntry, storage: EntryStorage
) -> OpenWemoClient:
    """Return the client of a bridge."""
    api = OpenWemoApi(async_transport(hass, entry.data), entry.data.get(CONF_KEY))
    return OpenWemoClient(
        api,
        storage,
        dt_util.get_default_time_zone,
        spawn=entry_spawn(hass, entry),
        timer_hooks=plug_timer_hooks(hass, entry),
    )
