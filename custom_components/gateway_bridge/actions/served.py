"""Actions for a served API: its request history, and the iHost API's access tokens."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.core import HomeAssistant, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv

from ..model import Client, ErrorCode, UnsupportedError
from ..protocols.ihost.server import IHostServer
from ..serve.devices import ServedDevices, served_api_of
from .entry import async_register_entry_action, need
from .fields import TEXT


def _ihost_server(client: Client) -> IHostServer:
    if (api := served_api_of(client, IHostServer)) is None:
        raise UnsupportedError("a served iHost API", code=ErrorCode.WRONG_ENTRY)
    return api.server


async def _request_history(client: Client, data: Mapping[str, Any]) -> Any:
    history = need(client, ServedDevices, "a served API").api.history
    rows = history.rows(data["limit"], data["denied_only"], data.get("username"))
    return {"requests": rows}


async def _list_clients(client: Client, data: Mapping[str, Any]) -> Any:
    return {"clients": _ihost_server(client).clients.describe()}


async def _revoke_client(client: Client, data: Mapping[str, Any]) -> Any:
    await _ihost_server(client).revoke(data["client_id"])
    return await _list_clients(client, data)


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register these actions."""
    async_register_entry_action(
        hass,
        "request_history",
        _request_history,
        {
            vol.Optional("limit", default=100): vol.All(
                vol.Coerce(int), vol.Range(min=1)
            ),
            vol.Optional("denied_only", default=False): cv.boolean,
            vol.Optional("username"): cv.string,
        },
        response=SupportsResponse.ONLY,
    )
    async_register_entry_action(
        hass, "list_clients", _list_clients, response=SupportsResponse.ONLY
    )
    async_register_entry_action(
        hass,
        "revoke_client",
        _revoke_client,
        {vol.Required("client_id"): TEXT},
        response=SupportsResponse.OPTIONAL,
    )
