"""Plug ids that the owner sets, or imports from an Open Wemo Bridge."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, override

from ....model import Client, Device, InvalidValueError, Key, Kind
from ...common import schema
from ...common.jsonio import as_text
from ...serving.id_rules import IdRules, OldDevice, ServedId, Shape
from ...wemo_common.insight import MAX_THRESHOLD
from .. import wire
from ..client import OpenWemoClient

_PREFIX = "uuid:Socket-1_0-"
"""What precedes a device id in a plug's id."""
_VERBATIM = "="
"""Marks the key of an id that does not have the prefix."""

_TEXT = schema.text(255)
COLUMNS = {
    "deviceType": _TEXT,
    "host": _TEXT,
    "port": schema.whole(1, 65535),
    "createdAt": _TEXT,
    "updatedAt": _TEXT,
}
"""The fields of a bridge's device row that a shape keeps."""
_SHAPE = schema.fields(
    optional={**COLUMNS, "threshold": schema.number(0, MAX_THRESHOLD)}
)
_IMPORTED = dict.fromkeys(
    map(Key, (Kind.ON_OFF, Kind.MOTION, Kind.POWER, Kind.ENERGY)), ""
)


def is_switch(device: Device) -> bool:
    """Return whether a device is served as a plug."""
    capability = device.capability(Kind.ON_OFF)
    return capability is not None and capability.writable


def plug_id_for(device_id: str) -> str:
    """Return the id under which callers see a device."""
    if device_id.startswith(_VERBATIM):
        return device_id.removeprefix(_VERBATIM)
    return _PREFIX + device_id


def device_id_for(plug_id: str) -> str:
    """Return the device id that a plug's id stands for."""
    rest = plug_id.removeprefix(_PREFIX)
    return rest if rest != plug_id and rest[:1].isalnum() else _VERBATIM + plug_id


def _columns(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields of a bridge's row that a shape can hold."""
    columns = {}
    for name, validator in COLUMNS.items():
        with suppress(InvalidValueError):
            columns[name] = schema.check(validator, row.get(name))
    return columns


class OpenWemoIds(IdRules):
    """A plug is one entity. An Insight's sensors are exposed, and have no id."""

    @override
    def key_of(self, served_id: ServedId, device: Device | None, shape: Shape) -> str:
        return device_id_for(super().key_of(served_id, device, shape))

    @override
    def id_of(self, key: str) -> ServedId:
        return plug_id_for(key)

    @override
    def has_id(self, device: Device) -> bool:
        return is_switch(device)

    @override
    def checked_shape(self, shape: Shape) -> Shape:
        return schema.check(_SHAPE, shape, "shape")

    @override
    async def read(self, client: Client) -> Sequence[OldDevice]:
        assert isinstance(client, OpenWemoClient)
        rows = await client.listed_rows()
        # A bridge can list one plug under several ids. The others are only reserved.
        device_ids = {row["id"]: key for key, row in wire.read_plugs(rows).items()}
        old_devices = []
        for row in rows:
            device_id = device_ids.get(row["id"], "")
            shape = _columns(row)
            device = client.devices.get(device_id)
            if device and (watts := device.number(Kind.THRESHOLD)) is not None:
                shape["threshold"] = watts
            name = as_text(row.get("name"))
            old_devices.append(OldDevice(row["id"], name, shape, device_id, _IMPORTED))
        return old_devices
