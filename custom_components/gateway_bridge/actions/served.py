"""Actions for a served API: its callers and its request history."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import voluptuous as vol

from homeassistant.const import ATTR_ENTITY_ID, CONF_NAME, CONF_PASSWORD, CONF_TOKEN
from homeassistant.core import HomeAssistant, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv

from ..const import CONF_CONTRACT
from ..model import Client, Phrase
from ..protocols.serving import Access, Server, rights
from ..serve.api import ServedApi
from ..serve.caller_admin import CallerAdmin
from ..serve.caller_fields import parse_moment
from ..serve.devices import ServedDevices
from ..systems.served.contracts import CONTRACTS
from .entry import EntryAction, async_register_entry_action, need
from .fields import TEXT

_MOMENT = vol.Any(None, date, cv.string)
_NAMES = vol.All(cv.ensure_list, [cv.string])
CALLER_FIELDS = {
    vol.Optional(CONF_PASSWORD): cv.string,
    vol.Optional(CONF_TOKEN): cv.string,
    vol.Optional(rights.ACCESS): vol.In([access.value for access in Access]),
    vol.Optional(rights.SCOPE): vol.In([rights.SCOPE_ALL, rights.SCOPE_SELECTED]),
    vol.Optional(rights.ENTITIES): cv.entity_ids,
    vol.Optional(rights.LABELS): _NAMES,
    vol.Optional(rights.AREAS): _NAMES,
    vol.Optional(rights.VALID_FROM): _MOMENT,
    vol.Optional(rights.VALID_UNTIL): _MOMENT,
    vol.Optional(rights.REQUESTS_PER_MINUTE): vol.Any(None, cv.string),
    vol.Optional(rights.ENABLED): cv.boolean,
}


def served_api(client: Client) -> ServedApi[Server]:
    """Return the API that an entry serves, or tell the user which entry to select."""
    return need(client, ServedDevices, Phrase("a served API")).api


def caller_admin(api: ServedApi[Server]) -> CallerAdmin:
    """Return what manages the callers of a served API."""
    contract = CONTRACTS[api.context.entry.data[CONF_CONTRACT]]
    return CallerAdmin(api.context, api.server, contract)


async def _request_history(client: Client, data: Mapping[str, Any]) -> Any:
    history = served_api(client).history
    rows = history.rows(
        data["limit"],
        data["denied_only"],
        data.get("username"),
        entity_id=data.get(ATTR_ENTITY_ID),
        client_id=data.get("client_id"),
        since=parse_moment("since", data.get("since")),
    )
    return {"requests": rows}


async def _list_clients(client: Client, data: Mapping[str, Any]) -> Any:
    return {"clients": caller_admin(served_api(client)).describe()}


async def _create_client(client: Client, data: Mapping[str, Any]) -> Any:
    return await caller_admin(served_api(client)).async_create(data)


async def _update_client(client: Client, data: Mapping[str, Any]) -> Any:
    await caller_admin(served_api(client)).async_update(data["client_id"], data)
    return await _list_clients(client, data)


async def _revoke_client(client: Client, data: Mapping[str, Any]) -> Any:
    await caller_admin(served_api(client)).async_revoke(data["client_id"])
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
            vol.Optional(ATTR_ENTITY_ID): cv.entity_id,
            vol.Optional("client_id"): TEXT,
            vol.Optional("since"): _MOMENT,
        },
        response=SupportsResponse.ONLY,
    )
    async_register_entry_action(
        hass, "list_clients", _list_clients, response=SupportsResponse.ONLY
    )
    changes: dict[str, tuple[EntryAction, dict[Any, Any]]] = {
        "create_client": (
            _create_client,
            {vol.Required(CONF_NAME): cv.string, **CALLER_FIELDS},
        ),
        "update_client": (
            _update_client,
            {
                vol.Required("client_id"): TEXT,
                vol.Optional(CONF_NAME): cv.string,
                **CALLER_FIELDS,
            },
        ),
        "revoke_client": (_revoke_client, {vol.Required("client_id"): TEXT}),
    }
    for name, (action, fields) in changes.items():
        async_register_entry_action(
            hass, name, action, fields, response=SupportsResponse.OPTIONAL
        )
