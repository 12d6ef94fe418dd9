"""What the host in a caller's service address or stream address means."""

from ...serving.targets import caller_as_target, resolve_target

_GATEWAY_NAMES = {"ihost", "ihost.local"}
"""Add-ons expect to run on the iHost itself, and so call themselves by its name."""


async def resolve_host(host: str, caller: str, field: str, *, or_caller: bool) -> str:
    """Return the one IP address to call, or raise.

    The gateway's name is never looked up: a real iHost on the network would answer.
    """
    if host.removesuffix(".") in _GATEWAY_NAMES:
        return caller_as_target(caller, field)
    return await resolve_target(host, caller, field, or_caller=or_caller)
