"""The rule for addresses that a caller hands in for us to call."""

import asyncio
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
import socket

from ...model import InvalidValueError
from ..common.deadline import deadline

type Address = IPv4Address | IPv6Address

RESOLVE_TIMEOUT = 2.0

_HOME_NETWORKS = tuple(
    map(ip_network, ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7"))
)
_SUPERVISOR = ip_network("172.30.32.0/23")


def parse_address(text: str) -> Address | None:
    """Return an IP address, an IPv4 one in its own form."""
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def may_call(target: str, caller: str) -> bool:
    """Tell whether a caller may make us call an IP address.

    It must be on a home network. What only this machine can reach is open only to a
    caller that is there itself.
    """
    to, by = parse_address(target), parse_address(caller)
    if to is None:
        return False
    if to.is_loopback:
        return by is not None and by.is_loopback
    if to in _SUPERVISOR:
        return by is not None and by in _SUPERVISOR
    return any(to in network for network in _HOME_NETWORKS)


async def resolve_target(
    host: str, caller: str, field: str, *, or_caller: bool = False
) -> str:
    """Return the one IP address to call for a host from now on, or raise.

    With `or_caller`, a name that cannot be resolved here means the caller's address.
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
    """Return the caller's own address, or raise if it may not be called."""
    return _first_allowed([str(parse_address(caller))], caller, field)


def _first_allowed(addresses: list[str], caller: str, field: str) -> str:
    for address in addresses:
        if may_call(address, caller):
            return address
    raise InvalidValueError(field, "an address on the local network")
