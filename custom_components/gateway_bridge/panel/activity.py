"""The commands of the Activity view."""

from typing import Any

from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback

from .activity_feed import Feed
from .activity_rows import FILTERS, Request, Selection
from .commands import Message, Send, async_register_command, async_register_subscription
from .entries import async_served_apis


@callback
def _subscribe(hass: HomeAssistant, message: Message, send: Send) -> CALLBACK_TYPE:
    return Feed(hass, Selection(message), send).async_stop


async def _list(hass: HomeAssistant, message: Message) -> list[dict[str, Any]]:
    requests = Selection(message).stored(async_served_apis(hass))
    # Describing tens of thousands of rows would hold up the event loop.
    return await hass.async_add_executor_job(list, map(Request.describe, requests))


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register these commands."""
    async_register_subscription(hass, "activity/subscribe", _subscribe, FILTERS)
    async_register_command(hass, "activity/list", _list, FILTERS)
