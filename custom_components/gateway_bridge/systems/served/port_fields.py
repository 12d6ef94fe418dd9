"""The form fields of a served API's own port, and their checks."""

import errno
from ipaddress import ip_address
from typing import Any

from aiohttp import web
import voluptuous as vol

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_PORT, CONF_SSL
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ...const import CONF_BIND_ADDRESS
from ...serve.port import async_open_port, binding
from ...serve.tls import NoCertificateError, tls_context

PORT_FIELDS: VolDictType = {
    vol.Optional(CONF_PORT): selector.NumberSelector(
        selector.NumberSelectorConfig(
            min=1, max=65535, mode=selector.NumberSelectorMode.BOX
        )
    ),
    vol.Optional(CONF_BIND_ADDRESS): selector.TextSelector(),
    vol.Optional(CONF_SSL): selector.BooleanSelector(),
}


async def async_clean_port(
    hass: HomeAssistant, options: dict[str, Any], entry: ConfigEntry | None
) -> dict[str, str]:
    """Convert the port's options to their stored form in place, and return form errors."""
    if CONF_PORT in options:
        options[CONF_PORT] = int(options[CONF_PORT])
    if address := options.pop(CONF_BIND_ADDRESS, "").strip():
        options[CONF_BIND_ADDRESS] = address
    is_running = entry and entry.state is ConfigEntryState.LOADED
    current_port = entry.options.get(CONF_PORT) if entry and is_running else None
    errors = await _async_check_port(hass, *binding(options), current_port)
    return _clean_tls(hass, options, entry) | errors


def _clean_tls(
    hass: HomeAssistant, options: dict[str, Any], entry: ConfigEntry | None
) -> dict[str, str]:
    # A program that does not know this option must not turn TLS off by leaving it out.
    stays_on = entry and entry.options.get(CONF_SSL) and CONF_PORT in options
    if not options.pop(CONF_SSL, stays_on):
        return {}
    options[CONF_SSL] = True
    try:
        tls_context(hass, options)
    except NoCertificateError:
        return {CONF_SSL: "no_certificate"}
    return {} if CONF_PORT in options else {CONF_PORT: "ssl_needs_port"}


async def _async_check_port(
    hass: HomeAssistant, port: int | None, address: str | None, current_port: int | None
) -> dict[str, str]:
    """Try to open the port. If the entry already listens on it, test the address only."""

    async def refuse(request: web.Request) -> web.StreamResponse:
        raise web.HTTPServiceUnavailable

    try:
        if address:
            ip_address(address)
        if port:
            runner = await async_open_port(
                hass, refuse, 0 if port == current_port else port, address
            )
            await runner.cleanup()
    except ValueError:
        return {CONF_BIND_ADDRESS: "invalid_bind_address"}
    except OSError as err:
        if address and err.errno not in {errno.EADDRINUSE, errno.EACCES}:
            return {CONF_BIND_ADDRESS: "invalid_bind_address"}
        return {CONF_PORT: "port_in_use"}
    return {}
