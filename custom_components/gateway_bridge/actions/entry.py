"""What the actions that act on a whole config entry share."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

import voluptuous as vol

from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv, service

from ..const import DOMAIN
from ..coordinator import GatewayEntry
from ..helpers.errors import translate_errors
from ..model import Client, ErrorCode, UnauthorizedError, UnsupportedError

type EntryAction = Callable[[Client, Mapping[str, Any]], Awaitable[Any]]


def need[T](thing: object, kind: type[T], description: str) -> T:
    """Return `thing` if it is a `kind`. Otherwise tell the user which entry to select."""
    if not isinstance(thing, kind):
        raise UnsupportedError(description, code=ErrorCode.WRONG_ENTRY)
    return thing


@callback
def async_register_entry_action(
    hass: HomeAssistant,
    name: str,
    action: EntryAction,
    fields: Mapping[Any, Any] | None = None,
    *,
    response: SupportsResponse = SupportsResponse.NONE,
    admin_only: bool = True,
) -> None:
    """Register an action that takes a `config_entry_id`."""

    async def handle(call: ServiceCall) -> ServiceResponse:
        entry: GatewayEntry = service.async_get_config_entry(
            hass, DOMAIN, call.data[ATTR_CONFIG_ENTRY_ID]
        )
        with translate_errors(entry.title):
            try:
                result = await action(entry.runtime_data.client, call.data)
            except UnauthorizedError:
                entry.async_start_reauth(hass)
                raise
        return result if call.return_response else None

    schema = vol.Schema(
        {vol.Required(ATTR_CONFIG_ENTRY_ID): cv.string, **(fields or {})}
    )
    if admin_only:
        service.async_register_admin_service(
            hass, DOMAIN, name, handle, schema, response
        )
    else:
        hass.services.async_register(DOMAIN, name, handle, schema, response)
