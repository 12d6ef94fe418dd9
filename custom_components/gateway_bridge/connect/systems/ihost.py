"""A connected iHost."""

import logging

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_TOKEN, Platform
from homeassistant.core import HomeAssistant

from ...model import GatewayError
from ...protocols.ihost.api import Api
from ...protocols.ihost.client import IHostClient
from ...protocols.ihost.publishing import withdraw_all
from ...serve.installation import async_installation
from ...storage import EntryStorage
from ..publishing import async_start_publisher
from .http import async_transport

_LOGGER = logging.getLogger(__name__)

PLATFORMS = (
    Platform.ALARM_CONTROL_PANEL,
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
    publisher = await async_start_publisher(hass, entry, api)
    return IHostClient(api, str(entry.unique_id), storage, publisher)


async def async_remove(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Take the published entities off the iHost."""
    if not entry.options:
        return  # Nothing was ever picked.
    api = Api(async_transport(hass, entry.data), entry.data[CONF_TOKEN])
    try:
        await api.require(str(entry.unique_id))
        await withdraw_all(api, await async_installation(hass))
    except GatewayError as err:
        _LOGGER.warning(
            "Delete any published devices in the console of %s: %s", entry.title, err
        )
