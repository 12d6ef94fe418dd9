"""Home Assistant's entities behind the gateways' APIs."""

from homeassistant.core import HomeAssistant, callback

from .picks import async_follow_renames
from .view import async_register_views


@callback
def async_setup_serving(hass: HomeAssistant) -> None:
    """Set up what outlives any one served entry."""
    async_register_views(hass)
    async_follow_renames(hass)
