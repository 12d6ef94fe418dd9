"""The installation id, by which Home Assistant recognises the APIs that it serves."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import instance_id

from ..const import DOMAIN
from ..protocols.serving import digest


async def async_installation(hass: HomeAssistant) -> str:
    """Return a stable id. It is a hash, so it does not reveal the instance id."""
    return digest(DOMAIN + await instance_id.async_get(hass))[:16]
