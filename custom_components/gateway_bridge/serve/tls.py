"""TLS on a served API's own port, with Home Assistant's certificate."""

from collections.abc import Mapping
from ssl import SSLContext
from typing import Any

from homeassistant.const import CONF_SSL
from homeassistant.core import HomeAssistant


class NoCertificateError(OSError):
    """The own port is set to use TLS, but Home Assistant has no certificate."""


def tls_context(hass: HomeAssistant, options: Mapping[str, Any]) -> SSLContext | None:
    """Return the own port's TLS context, or None if the options ask for plain HTTP.

    It is the one that Home Assistant has loaded, so it has the same TLS profile and asks
    for the same client certificates. Raises NoCertificateError.
    """
    if not options.get(CONF_SSL):
        return None
    if hass.http.context is None:
        raise NoCertificateError
    return hass.http.context
