"""Looking after a served contract: its history and its clients."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.core import HomeAssistant, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv

from ..model import Client
from ..protocols.ihost.server import IHostServer
from ..serve.api import ServedApi
from .entry import async_register_entry_action, need
from .fields import TEXT


def _ihost_server(client: Client) -> IHostServer:
    server = client.server if isinstance(client, ServedApi) else None
    return need(server, IHostServer, "a served iHost API")


async def _request_history(client: Client, data: Mapping[str, Any]) -> Any:
    history = need(client, ServedApi, "a served API").history
    rows = history.rows(data["limit"], data["denied_only"], data.get("username"))
    return {"requests": rows}


async def _list_clients(client: Client, data: Mapping[str, Any]) -> Any:
    return {"clients": _ihost_server(client).clients.describe()}


async def _revoke_client(client: Client, data: Mapping[str, Any]) -> Any:
    await _ihost_server(client).revoke(data["client_id"])
    return await _list_clients(client, data)


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the family's actions."""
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
