"""The administrators' panel: its WebSocket commands and its place in the sidebar."""

from homeassistant.core import HomeAssistant

from . import activity, callers, entities, timers
from .sidebar import async_setup_sidebar

VIEWS = (callers, activity, entities, timers)
"""The modules that hold the commands, one for each view."""


async def async_setup_panel(hass: HomeAssistant) -> None:
    """Register the commands, and show the panel while it has something to show."""
    for view in VIEWS:
        view.async_register(hass)
    await async_setup_sidebar(hass)
