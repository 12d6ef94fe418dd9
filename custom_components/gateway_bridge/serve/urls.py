"""The unique id and the URLs of a served API."""

from collections.abc import Mapping
from ipaddress import IPv4Address, IPv6Address
import shlex
from typing import Any, NamedTuple

from yarl import URL

from homeassistant.components import network
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_SSL
from homeassistant.core import HomeAssistant
from homeassistant.helpers.http import current_request
from homeassistant.helpers.network import NoURLAvailableError, get_url

from ..const import CONF_ALLOW_REMOTE, CONF_CONTRACT, DOMAIN, SERVE
from ..protocols.serving.targets import parse_address
from .context import is_local_call
from .port import binding


class ServedUrls(NamedTuple):
    """The base URLs of a served API. The API's own paths follow them."""

    base: str
    """On Home Assistant's port."""
    own_port: str | None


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
    scheme = "https" if hass.http.context else "http"
    return URL.build(scheme=scheme, host="localhost", port=hass.http.server_port)


def base_url(hass: HomeAssistant, contract: str) -> str:
    """Return the base URL of a served API on Home Assistant's port."""
    return f"{local_origin(hass, as_requested=True)}{prefix(contract)}"


def entry_urls(hass: HomeAssistant, entry: ConfigEntry) -> ServedUrls:
    """Return the URLs of a served entry, to show to the current user."""
    return served_urls(hass, entry.data[CONF_CONTRACT], entry.options)


def served_urls(
    hass: HomeAssistant, contract: str, options: Mapping[str, Any]
) -> ServedUrls:
    """Return the URLs that an API has with these options, to show to the current user."""
    request = current_request.get()
    # A remote user's way in is of no use to callers while the API refuses remote ones.
    is_admitted = options.get(CONF_ALLOW_REMOTE) or (
        request is not None and is_local_call(hass, request.remote or "")
    )
    origin = local_origin(hass, as_requested=bool(is_admitted))
    port, address = binding(options)
    own_port = None
    if port:
        scheme = "https" if options.get(CONF_SSL) else "http"
        host = _own_port_host(hass, origin, address)
        own_port = str(URL.build(scheme=scheme, host=host, port=port))
    return ServedUrls(f"{origin}{prefix(contract)}", own_port)


def curl_line(url: str, token: str | None = None) -> str:
    """Return a shell command that gets a URL, with a bearer token if one is given."""
    header = ["-H", f"Authorization: Bearer {token}"] if token else []
    return shlex.join(["curl", *header, url])


def _own_port_host(hass: HomeAssistant, origin: URL, bind_address: str | None) -> str:
    """Return a host name or an IP address at which the own port listens."""
    if origin.port != hass.http.server_port:
        # The user came through a proxy, which does not forward the own port.
        origin = local_origin(hass)
    host = origin.host or "localhost"
    if not bind_address and origin.port == hass.http.server_port:
        return host
    hosts = [bind_address] if bind_address else hass.http.server_host or []
    bound = [ip for text in hosts if (ip := parse_address(text))]
    wildcards = [ip for ip in bound if ip.is_unspecified]
    if not wildcards:
        return hosts[0] if hosts else host
    # A name is taken to have an IPv4 address. A socket on :: accepts IPv6 only.
    version = ip.version if (ip := parse_address(host)) else 4
    if any(wildcard.version == version for wildcard in wildcards):
        return host
    return _machine_address(hass, wildcards[0])


def _machine_address(hass: HomeAssistant, wildcard: IPv4Address | IPv6Address) -> str:
    """Return one of this machine's addresses in the family of a wildcard address."""
    for adapter in network.async_get_loaded_adapters(hass):
        for row in adapter["ipv4"] if wildcard.version == 4 else adapter["ipv6"]:
            ip = parse_address(row["address"])
            if adapter["enabled"] and ip and not ip.is_link_local:
                return str(ip)
    return "127.0.0.1" if wildcard.version == 4 else "::1"
