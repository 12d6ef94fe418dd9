"""The commands of the Callers view."""

from typing import Any

from homeassistant.core import HomeAssistant, callback

from ..protocols.serving.callers import name_of
from .commands import Message, async_register_snapshots
from .entries import async_served_apis


def _overview(hass: HomeAssistant, _: Message) -> list[dict[str, Any]]:
    return [
        {"client_id": caller_id, "name": name_of(row), "api": api.context.entry.title}
        for api in async_served_apis(hass)
        for caller_id, row in api.server.callers.rows().items()
    ]


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register these commands."""
    async_register_snapshots(hass, "callers/subscribe", _overview)
