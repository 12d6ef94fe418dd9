"""The actions that add and remove the cameras of a connected iHost."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.core import HomeAssistant, SupportsResponse, callback

from ...model import Client, Phrase
from ...protocols.ihost.client import IHostClient
from ..entry import async_register_entry_action, need
from ..fields import TEXT


def _ihost(client: Client) -> IHostClient:
    return need(client, IHostClient, Phrase("a connected iHost"))


async def _add_camera(client: Client, data: Mapping[str, Any]) -> Any:
    serial = await _ihost(client).add_camera(
        data["name"], data["url"], data["manufacturer"], data["model"]
    )
    return {"serial_number": serial}


async def _remove_camera(client: Client, data: Mapping[str, Any]) -> Any:
    await _ihost(client).remove_camera(data["serial_number"])
    return {"serial_number": data["serial_number"]}


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the camera actions."""
    async_register_entry_action(
        hass,
        "add_camera",
        _add_camera,
        {
            vol.Required("name"): TEXT,
            vol.Required("url"): TEXT,
            vol.Optional("manufacturer", default="Generic"): TEXT,
            vol.Optional("model", default="Camera"): TEXT,
        },
        response=SupportsResponse.OPTIONAL,
    )
    async_register_entry_action(
        hass,
        "remove_camera",
        _remove_camera,
        {vol.Required("serial_number"): TEXT},
        response=SupportsResponse.OPTIONAL,
    )
