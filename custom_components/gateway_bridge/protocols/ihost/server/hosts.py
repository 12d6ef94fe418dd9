"""Resolving the host in a caller's service address or stream URL."""

from ...serving.targets import caller_as_target, resolve_target

_GATEWAY_NAMES = {"ihost", "ihost.local"}
"""Add-ons expect to run on the iHost, so they give its host name as their own."""


async def resolve_host(host: str, caller: str, field: str, *, or_caller: bool) -> str:
    """Return the IP address to connect to, or raise InvalidValueError.

    The iHost's host names mean the caller's address. They are never looked up, because
    they could resolve to a real iHost on the network.
    """
    if host.removesuffix(".") in _GATEWAY_NAMES:
        return caller_as_target(caller, field)
    return await resolve_target(host, caller, field, or_caller=or_caller)
