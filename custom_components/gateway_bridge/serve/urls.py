"""The unique id and the URLs of a served API."""

from yarl import URL

from homeassistant.core import HomeAssistant
from homeassistant.helpers.network import NoURLAvailableError, get_url

from ..const import DOMAIN, SERVE


def unique_id(contract: str) -> str:
    """Return the unique id of the entry that serves an API."""
    return f"{SERVE}_{contract}"


def prefix(contract: str) -> str:
    """Return a served API's path prefix on Home Assistant's own port."""
    return f"/api/{DOMAIN}/{contract}"


def local_origin(hass: HomeAssistant, *, as_requested: bool = False) -> URL:
    """Return how the local network reaches Home Assistant.

    `as_requested` prefers the address that the user's browser is using now.
    """
    for current in (True, False) if as_requested else (False,):
        try:
            return URL(
                get_url(
                    hass,
                    allow_cloud=False,
                    allow_ip=True,
                    require_current_request=current,
                )
            )
        except NoURLAvailableError:
            continue
    return URL.build(scheme="http", host="localhost", port=hass.http.server_port)


def base_url(hass: HomeAssistant, contract: str) -> str:
    """Return the base URL of a served API on Home Assistant's port."""
    return f"{local_origin(hass, as_requested=True)}{prefix(contract)}"
