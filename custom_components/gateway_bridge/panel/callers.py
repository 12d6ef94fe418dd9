"""The commands of the Callers view."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import voluptuous as vol

from homeassistant.const import ATTR_CONFIG_ENTRY_ID, CONF_NAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import config_validation as cv

from ..actions.served import CALLER_FIELDS, caller_admin
from ..model import NotFoundError
from ..protocols.ihost.server import IHostServer
from ..protocols.serving.callers import name_of
from ..serve.caller_fields import (
    CallerFieldError,
    changed_rights,
    checked_name,
    suggested_rights,
)
from ..serve.runtime import async_get_served_api
from .caller_details import holdings, reach
from .caller_logins import first_login
from .caller_overview import overview
from .commands import (
    FieldError,
    Message,
    async_register_command,
    async_register_snapshots,
)
from .entries import async_served_api

CLIENT_ID = "client_id"
REQUEST_ID = "request_id"

_FIELDS = vol.Schema({vol.Optional(CONF_NAME): cv.string, **CALLER_FIELDS})
_API = {vol.Required(ATTR_CONFIG_ENTRY_ID): cv.string}
_CALLER = {**_API, vol.Required(CLIENT_ID): cv.string}
_LINK = {vol.Required(REQUEST_ID): cv.string}


@contextmanager
def _form_errors() -> Iterator[None]:
    """Use the panel's own texts, as the actions' messages speak of fields and ids."""
    try:
        yield
    except CallerFieldError as err:
        raise FieldError(err.field, err.form_error) from err
    except NotFoundError as err:
        raise FieldError(CLIENT_ID, "caller_removed") from err


async def _get(hass: HomeAssistant, message: Message) -> dict[str, Any]:
    api = async_served_api(hass, message[ATTR_CONFIG_ENTRY_ID])
    caller_id = message[CLIENT_ID]
    with _form_errors():
        row = caller_admin(api).require(caller_id)
    dates = {name: row.get(name) for name in ("valid_from", "valid_until")}
    return {
        "fields": {CONF_NAME: name_of(row), **suggested_rights(row), **dates},
        "holdings": holdings(api, caller_id, row),
    }


async def _reach(hass: HomeAssistant, message: Message) -> dict[str, Any]:
    api = async_served_api(hass, message[ATTR_CONFIG_ENTRY_ID])
    with _form_errors():
        row = caller_admin(api).require(message[CLIENT_ID])
    return reach(api, message[CLIENT_ID], row)


async def _create(hass: HomeAssistant, message: Message) -> dict[str, Any]:
    api = async_served_api(hass, message[ATTR_CONFIG_ENTRY_ID])
    fields = {CONF_NAME: "", **message["fields"]}
    with _form_errors():
        created = await caller_admin(api).async_create(fields)
    return created | first_login(hass, api.context.entry, fields | created)


async def _update(hass: HomeAssistant, message: Message) -> None:
    admin = caller_admin(async_served_api(hass, message[ATTR_CONFIG_ENTRY_ID]))
    with _form_errors():
        await admin.async_update(
            message[CLIENT_ID], message["fields"], opened=message["opened"]
        )


async def _revoke(hass: HomeAssistant, message: Message) -> None:
    admin = caller_admin(async_served_api(hass, message[ATTR_CONFIG_ENTRY_ID]))
    with _form_errors():
        await admin.async_revoke(message[CLIENT_ID])


def _waiting_at(hass: HomeAssistant, message: Message) -> IHostServer:
    """Return the server at which a link request is waiting, or raise."""
    api = async_get_served_api(hass, IHostServer)
    waiting = api.server.link.waiting() if api else []
    if api is None or all(request.id != message[REQUEST_ID] for request in waiting):
        raise FieldError(REQUEST_ID, "link_ended")
    return api.server


async def _allow_link(hass: HomeAssistant, message: Message) -> None:
    server = _waiting_at(hass, message)
    with _form_errors():
        fields = changed_rights(hass, message["fields"], {})
        if name := message["fields"].get(CONF_NAME, "").strip():
            fields[CONF_NAME] = checked_name(CONF_NAME, name, server.callers.rows())
    server.link.confirm(message[REQUEST_ID], fields)


async def _deny_link(hass: HomeAssistant, message: Message) -> None:
    _waiting_at(hass, message).link.deny(message[REQUEST_ID])


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register these commands."""
    fields = {vol.Required("fields"): _FIELDS}
    opened = {vol.Optional("opened", default=dict): {str: [str]}}
    async_register_snapshots(hass, "callers/subscribe", lambda hass, _: overview(hass))
    async_register_command(hass, "callers/get", _get, _CALLER)
    async_register_command(hass, "callers/reach", _reach, _CALLER)
    async_register_command(hass, "callers/create", _create, _API | fields)
    async_register_command(hass, "callers/update", _update, _CALLER | fields | opened)
    async_register_command(hass, "callers/revoke", _revoke, _CALLER)
    async_register_command(hass, "callers/allow_link", _allow_link, _LINK | fields)
    async_register_command(hass, "callers/deny_link", _deny_link, _LINK)
