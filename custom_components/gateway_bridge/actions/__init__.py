"""The integration's actions, grouped by subject."""

from homeassistant.core import HomeAssistant, callback

from . import gem, served, served_ids, timers, wemo
from .ihost import cameras, cards, heating, irrigation, speaker


@callback
def async_setup_actions(hass: HomeAssistant) -> None:
    """Register every action."""
    for module in (
        cameras,
        cards,
        gem,
        heating,
        irrigation,
        served,
        served_ids,
        speaker,
        timers,
        wemo,
    ):
        module.async_register(hass)
