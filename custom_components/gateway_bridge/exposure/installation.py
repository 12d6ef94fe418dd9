"""The name by which this Home Assistant recognises its own servers."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import instance_id

from ..const import DOMAIN
from ..protocols.serving import digest


async def async_installation(hass: HomeAssistant) -> str:
    """Return a name that is stable, and gives away nothing."""
    return digest(DOMAIN + await instance_id.async_get(hass))[:16]
