"""The integration's actions, one module per family."""

from homeassistant.core import HomeAssistant, callback

from . import gem, served, timers
from .ihost import cameras, cards, speaker


@callback
def async_setup_actions(hass: HomeAssistant) -> None:
    """Register every action."""
    for family in (cameras, cards, gem, served, speaker, timers):
        family.async_register(hass)
