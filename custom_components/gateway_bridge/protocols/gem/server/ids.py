"""Zone and macro ids that the owner sets, or imports from a GEM controller.

A key is the table and the id, such as `zone/12`. A shape holds the old row's columns,
and the rows of the other tables that it refers to.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, override

from ....model import (
    HUB_ID,
    Category,
    Client,
    Device,
    InvalidValueError,
    Key,
    Kind,
    Phrase,
    Place,
)
from ...common import schema
from ...common.jsonio import as_text
from ...serving.id_rules import AssignedId, IdRules, Member, OldDevice, ServedId, Shape
from ...serving.numeric_ids import MAX_NUMBER, checked_number
from .. import wire
from ..client import GemClient

ZONE = "zone"
MACRO = "macro"
MACRO_NAME = "macro_name"
"""The prefix of a macro's claim to its name, by which callers can run it too."""
RELATED = ("subsystem", "device", "site_space")
TEMPERATURE = Key(Kind.READING, "temperature")

_TEXT = schema.text(255)
_NUMBER = schema.whole(0, MAX_NUMBER)
_RELATED_ROW = schema.fields({"id": _NUMBER}, {"name": _TEXT, "label": _TEXT})
_SHAPE = schema.fields(
    optional={
        "table": schema.one_of(ZONE, MACRO),
        "name": _TEXT,
        "control": _TEXT,
        "address": _TEXT,
        "sort_index": _NUMBER,
        **dict.fromkeys(RELATED, _RELATED_ROW),
    }
)


def table_of(device: Device) -> str:
    """Return whether a device is served as a zone or as a macro."""
    return MACRO if device.capability(Kind.RUN) else ZONE


def key_in(table: str, number: object) -> str:
    """Return the key of a row."""
    return f"{table}/{number}"


def _texts(row: Mapping[str, Any], *columns: str) -> dict[str, Any]:
    """Return some columns only, because a row can hold a device's password."""
    return {name: text[:255] for name in columns if (text := as_text(row.get(name)))}


def _shape(
    table: str, row: Mapping[str, Any], tables: Mapping[str, wire.Rows]
) -> Shape:
    shape = {"table": table, **_texts(row, "name", "control", "address")}
    if 0 < (index := wire.read_id(row.get("sort_index")) or 0) <= MAX_NUMBER:
        shape["sort_index"] = index
    for name in RELATED:
        if (number := wire.read_id(row.get(f"{name}_id"))) is not None and number >= 0:
            related = tables[name].get(number, {})
            shape[name] = {"id": number, **_texts(related, "name", "label")}
    return shape


def _place(shape: Shape, table: str) -> Place | None:
    if (row := shape.get(table)) is None:
        return None
    return Place(key_in(table, row["id"]), wire.read_label(row) or str(row["id"]))


class GemIds(IdRules):
    """A zone is one entity. A sensor zone can have a second one as its temperature."""

    @override
    def key_of(self, served_id: ServedId, device: Device | None, shape: Shape) -> str:
        table = shape.get("table") or (table_of(device) if device else ZONE)
        return key_in(table, checked_number(served_id))

    @override
    def id_of(self, key: str) -> ServedId:
        table, _, served_id = key.partition("/")
        return served_id if table == MACRO_NAME else int(served_id)

    @override
    def checked_shape(self, shape: Shape) -> Shape:
        return schema.check(_SHAPE, shape, "shape")

    @override
    def claims(self, key: str, assigned: AssignedId) -> Iterable[str]:
        yield key
        if key.startswith(key_in(MACRO, "")) and (name := name_of(assigned)):
            yield key_in(MACRO_NAME, name.casefold())

    @override
    def checked_channel(self, device: Device, channel: str, shape: Shape) -> str:
        return super().checked_channel(device, channel.lower(), shape)

    @override
    def keys_of(self, device: Device, channel: str, shape: Shape) -> Mapping[Key, Key]:
        if shape.get("table", table_of(device)) != table_of(device):
            raise InvalidValueError("shape.table", table_of(device))
        if not channel:
            return {key: key for key in device.capabilities}
        if channel != TEMPERATURE.channel or device.category is not Category.SENSOR:
            raise InvalidValueError(
                "channel", Phrase("left out, or temperature for a sensor")
            )
        return {TEMPERATURE: next(iter(device.capabilities))}

    @override
    def combine(
        self, key: str, assigned: AssignedId, members: Sequence[Member]
    ) -> Device:
        device = super().combine(key, assigned, members)
        if not assigned.shape.keys() & {"device", "site_space"}:
            return device
        return replace(
            device,
            group=_place(assigned.shape, "device") or device.group,
            room=_place(assigned.shape, "site_space"),
        )

    @override
    async def read(self, client: Client) -> Sequence[OldDevice]:
        assert isinstance(client, GemClient)
        # Keep disabled rows too, so that their ids are reserved.
        tables = {
            table: wire.by_id(await client.query(table, {}), with_disabled=True)
            for table in (ZONE, MACRO)
        }
        for table in RELATED:
            rows = await client.optional_rows(table)
            tables[table] = wire.by_id(rows, with_disabled=True)
        old_devices = []
        for table in (ZONE, MACRO):
            for number, row in tables[table].items():
                owner = HUB_ID if table == MACRO else str(number)
                channels = {Key(Kind.RUN, str(number)): ""}
                if table == ZONE:
                    zone = client.devices.get(owner)
                    channels = {
                        k: k.channel for k in (zone.capabilities if zone else ())
                    }
                shape = _shape(table, row, tables)
                label = wire.read_label(row)
                old_devices.append(OldDevice(number, label, shape, owner, channels))
        return old_devices


def name_of(assigned: AssignedId) -> str | None:
    """Return the `name` column of an assigned id, if that is fixed."""
    name: str | None = assigned.shape.get("name")
    return name or (wire.write_name(assigned.name) if assigned.name else None)
