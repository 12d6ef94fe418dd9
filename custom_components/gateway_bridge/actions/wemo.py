"""Administrators' actions for a directly connected WeMo."""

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

from ..const import CONF_SYSTEM, DOMAIN, WEMO
from ..coordinator import GatewayEntry
from ..helpers.errors import translate_errors
from ..model import ErrorCode, Kind, UnsupportedError
from ..protocols.wemo import maintenance
from ..protocols.wemo.client import BaseWemoClient, WemoClient

_TARGET: dict[Any, Any] = {
    **cv.TARGET_SERVICE_FIELDS,
    vol.Optional(ATTR_CONFIG_ENTRY_ID): cv.string,
}
_RESET = {
    vol.Required("what"): vol.All(
        cv.string, vol.Strip, vol.Lower, vol.In(maintenance.RESET_CODES)
    ),
    vol.Required("confirm"): cv.boolean,
}


async def _async_target(call: ServiceCall) -> tuple[str, BaseWemoClient]:
    """Return the title and the client of the one WeMo that a call targets."""
    chosen = await service.async_extract_config_entry_ids(call)
    entry_ids = [
        entry.entry_id
        for entry in call.hass.config_entries.async_entries(DOMAIN)
        if entry.entry_id in {*chosen, call.data.get(ATTR_CONFIG_ENTRY_ID)}
        and entry.data.get(CONF_SYSTEM) == WEMO
    ]
    with translate_errors():
        if len(entry_ids) != 1:
            raise UnsupportedError(str(len(entry_ids)), code=ErrorCode.ONE_WEMO)
        entry: GatewayEntry = service.async_get_config_entry(
            call.hass, DOMAIN, entry_ids[0]
        )
        client = entry.runtime_data.client
        assert isinstance(client, BaseWemoClient)
        return entry.title, client


async def _async_reset(call: ServiceCall) -> None:
    title, client = await _async_target(call)
    with translate_errors(title):
        if not call.data["confirm"]:
            raise UnsupportedError("confirm", code=ErrorCode.RESET_NEEDS_CONFIRM)
        for device in list(client.devices.values()):
            if isinstance(client, WemoClient) and device.capability(Kind.SCHEDULE):
                await client.save_timers()
        await maintenance.reset(client.connection, call.data["what"])


async def _async_get_homekit_code(call: ServiceCall) -> ServiceResponse:
    title, client = await _async_target(call)
    with translate_errors(title):
        return {"code": await maintenance.read_homekit_code(client.connection)}


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the WeMo actions."""
    service.async_register_admin_service(
        hass, DOMAIN, "reset_wemo", _async_reset, vol.Schema(_TARGET | _RESET)
    )
    service.async_register_admin_service(
        hass,
        DOMAIN,
        "get_homekit_code",
        _async_get_homekit_code,
        vol.Schema(_TARGET),
        SupportsResponse.ONLY,
    )
