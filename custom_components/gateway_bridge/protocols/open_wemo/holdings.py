"""What an Open Wemo Bridge is recognised by."""

from collections.abc import Iterable

from ...model import Holdings
from . import wire
from .api import OpenWemoApi


def of(api: OpenWemoApi, plug_ids: Iterable[str]) -> Holdings:
    """Return the holdings of a bridge. A plug's id is its serial number or address."""
    return Holdings(dict.fromkeys(plug_ids, ()), peer=api.transport.peer)


async def read(api: OpenWemoApi) -> Holdings:
    """Ask for the plugs without their states, so that the bridge calls none of them."""
    return of(api, wire.read_plugs(await api.devices(with_state=False)))
