"""The transport of a connection that speaks HTTP."""

from collections.abc import Mapping
from typing import Any

from yarl import URL

from homeassistant.const import CONF_URL, CONF_VERIFY_SSL
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.aiohttp_client import async_get_clientsession

from ..protocols.common.transport import Transport


@callback
def async_transport(hass: HomeAssistant, data: Mapping[str, Any]) -> Transport:
    """Return the transport for an entry's data."""
    session = async_get_clientsession(hass, data[CONF_VERIFY_SSL])
    return Transport(session, URL(data[CONF_URL]))
