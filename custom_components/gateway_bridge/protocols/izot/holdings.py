"""The devices that identify an IzoT Server."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...model import Holdings
from . import wire
from .api import IzotApi


def is_unique(device_id: str) -> bool:
    """Return whether a device id is unique across all servers."""
    return device_id.startswith("uid:")


def is_part_of_server(device_id: str) -> bool:
    """Tell whether a device is the CPU, memory or disk that every server lists."""
    return device_id.startswith("name:localhost/")


def of(api: IzotApi, rows: Iterable[Mapping[str, Any]]) -> Holdings:
    """Return the ids in a device list, with a name for each id that is not unique."""
    devices = {
        device_id: [] if is_unique(device_id) else [wire.read_name(device_id, row)]
        for device_id, row in wire.identities(rows)
        if not is_part_of_server(device_id)
    }
    return Holdings(devices, peer=api.transport.peer)


async def read(api: IzotApi) -> Holdings:
    """Read the devices, without their datapoints."""
    return of(api, await api.rows("devices", {"depth": "0"}))
