"""Which addresses a caller may ask Home Assistant to connect to."""

import asyncio
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
import socket

from ...model import InvalidValueError
from ..common.deadline import deadline

type Address = IPv4Address | IPv6Address

RESOLVE_TIMEOUT = 2.0

_PRIVATE_NETWORKS = tuple(
    map(ip_network, ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7"))
)
_SUPERVISOR = ip_network("172.30.32.0/23")


def parse_address(text: str) -> Address | None:
    """Parse an IP address, or return None. IPv4-mapped IPv6 becomes IPv4."""
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def may_call(target: str, caller: str) -> bool:
    """Return whether a caller may have Home Assistant connect to an IP address.

    The target must be on a private network. A target on loopback or the Supervisor's
    network is allowed only if the caller is on that network too.
    """
    target_ip = parse_address(target)
    caller_ip = parse_address(caller)
    if target_ip is None:
        return False
    if target_ip.is_loopback:
        return caller_ip is not None and caller_ip.is_loopback
    if target_ip in _SUPERVISOR:
        return caller_ip is not None and caller_ip in _SUPERVISOR
    return any(target_ip in network for network in _PRIVATE_NETWORKS)


async def resolve_target(
    host: str, caller: str, field: str, *, or_caller: bool = False
) -> str:
    """Resolve a host to one allowed IP address, or raise InvalidValueError.

    Use the result for all later connections, so that the name cannot be pointed
    elsewhere. With `or_caller`, a name that does not resolve gives the caller's
    address.
    """
    addresses = [host]
    if parse_address(host) is None:
        try:
            async with deadline(RESOLVE_TIMEOUT):
                found = await asyncio.get_running_loop().getaddrinfo(
                    host, None, type=socket.SOCK_STREAM
                )
        except (OSError, ValueError) as err:
            if or_caller and isinstance(err, OSError):
                return caller_as_target(caller, field)
            raise InvalidValueError(field, "a host that can be resolved") from None
        addresses = sorted((str(row[4][0]) for row in found), key=lambda ip: ":" in ip)
    return _first_allowed(addresses, caller, field)


def caller_as_target(caller: str, field: str) -> str:
    """Return the caller's own address, or raise if it is not an allowed target."""
    return _first_allowed([str(parse_address(caller))], caller, field)


def _first_allowed(addresses: list[str], caller: str, field: str) -> str:
    for address in addresses:
        if may_call(address, caller):
            return address
    raise InvalidValueError(field, "an address on the local network")
