"""Announcing a served iHost API's own port over mDNS."""

import asyncio
from ipaddress import ip_address
import logging

from zeroconf import Error as ZeroconfError
from zeroconf.asyncio import AsyncServiceInfo

from homeassistant.components import network, zeroconf
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ...protocols.serving.targets import parse_address
from ...serve.port import binding

_LOGGER = logging.getLogger(__name__)

CONF_ANNOUNCE = "announce"

_TYPE = "_ewelink._tcp.local."


async def async_announce(hass: HomeAssistant, entry: ConfigEntry, mac: str) -> None:
    """Announce the port until cancelled."""
    try:
        info = await _async_describe(hass, entry, mac)
        responder = await zeroconf.async_get_async_instance(hass)
        await responder.async_register_service(info, allow_name_change=True)
    except (HomeAssistantError, ZeroconfError, OSError) as err:
        _LOGGER.warning("%s could not be announced: %r", entry.title, err)
        return
    try:
        await asyncio.Event().wait()
    finally:
        await responder.async_unregister_service(info)


async def _async_describe(
    hass: HomeAssistant, entry: ConfigEntry, mac: str
) -> AsyncServiceInfo:
    port, address = binding(entry.options)
    # Callers look for "ihost" in the names. The suffix avoids a conflict with a real
    # iHost, which uses ihost.local.
    short_id = mac.replace(":", "")[2:]
    return AsyncServiceInfo(
        _TYPE,
        f"ihost-{short_id}.{_TYPE}",
        server=f"ihost-{short_id}.local.",
        port=port,
        parsed_addresses=await _async_addresses(hass, address),
        properties={"id": short_id, "mac": mac},
    )


async def _async_addresses(hass: HomeAssistant, bind_address: str | None) -> list[str]:
    """Return the machine's IP addresses that the own port listens on."""
    known = await network.async_get_announce_addresses(hass)
    hosts = [bind_address] if bind_address else hass.http.server_host or []
    # Drop an IPv6 zone such as %eth0, which means nothing to another machine.
    bound = [ip for host in hosts if (ip := parse_address(host.partition("%")[0]))]
    if not bound:
        return known
    families = {ip.version for ip in bound if ip.is_unspecified}
    return [address for address in known if ip_address(address).version in families] + [
        str(ip) for ip in bound if not ip.is_unspecified
    ]
