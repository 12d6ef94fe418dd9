"""The integration's actions, one module per family."""

from homeassistant.core import HomeAssistant, callback

from . import cameras, cards, gem, served, speaker, timers


@callback
def async_setup_actions(hass: HomeAssistant) -> None:
    """Register every action."""
    for family in (cameras, cards, gem, served, speaker, timers):
        family.async_register(hass)
