"""Recognises an Open Wemo Bridge by the plugs that it lists."""

from collections.abc import Iterable

from ...model import Holdings
from . import wire
from .api import OpenWemoApi


def of(api: OpenWemoApi, plug_ids: Iterable[str]) -> Holdings:
    """Return what identifies a bridge: its plug ids (serial numbers or addresses)."""
    return Holdings(dict.fromkeys(plug_ids, ()), peer=api.transport.peer)


async def read(api: OpenWemoApi) -> Holdings:
    """Read the plug ids. States are left out, so the bridge contacts no plug."""
    return of(api, wire.read_plugs(await api.devices(with_state=False)))
