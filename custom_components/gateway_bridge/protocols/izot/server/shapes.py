"""What an assigned id keeps of an IzoT device: its fields, and its datapoints."""

from collections.abc import Iterable, Mapping
from typing import Any

from ....model import InvalidValueError, Key, Kind
from ...common import schema
from ...serving.id_rules import Shape
from ...serving.numeric_ids import MAX_NUMBER
from .. import values, wire

MAX_DATAPOINTS = 1000
FIELDS = ("devid", "uid", "pid", "brand", "type", "source")
"""The fields of a device that callers cannot change."""

_MAX_NOTE = 2000
_TEXT = schema.text(values.MAX_TEXT, empty=True)
_NOTES = dict.fromkeys(("notes", "categories"), schema.text(_MAX_NOTE, empty=True))
_DATAPOINT = schema.fields(
    {"id": schema.whole(0, MAX_NUMBER)},
    {
        "name": schema.text(values.MAX_TEXT),
        "read_only": schema.boolean,
        "example": _TEXT,
        **_NOTES,
    },
)
_SHAPE = schema.fields(
    optional={
        **dict.fromkeys(FIELDS, _TEXT),
        **_NOTES,
        "hidden": schema.boolean,
        "datapoints": schema.items(_DATAPOINT, maximum=MAX_DATAPOINTS),
        "extensible": schema.boolean,
    }
)


def checked(shape: Shape) -> Shape:
    """Return a shape that the user gave, or raise InvalidValueError."""
    shape = schema.check(_SHAPE, shape, "shape")
    datapoints = datapoints_of(shape)
    if len({datapoint["id"] for datapoint in datapoints}) < len(datapoints):
        raise InvalidValueError("datapoints", "a list in which no id is repeated")
    return shape


def datapoints_of(shape: Shape) -> list[dict[str, Any]]:
    """Return a shape's datapoints. One without a name only reserves its id."""
    datapoints: list[dict[str, Any]] = shape.get("datapoints", [])
    return datapoints


def is_fixed(shape: Shape) -> bool:
    """Return whether a device has only the datapoints that its shape lists."""
    has_names = any("name" in datapoint for datapoint in datapoints_of(shape))
    return has_names and not shape.get("extensible")


def merged(old: Shape, new: Shape) -> Shape:
    """Return a shape with another laid over it. No datapoint id is ever set free."""
    if not datapoints_of(new):
        return {**old, **{name: new[name] for name in new if name != "datapoints"}}
    by_id = {datapoint["id"]: datapoint for datapoint in datapoints_of(new)}
    names = {datapoint.get("name") for datapoint in by_id.values()}
    for datapoint in datapoints_of(old):
        number = datapoint["id"]
        is_replaced = datapoint.get("name") in names
        by_id.setdefault(number, {"id": number} if is_replaced else datapoint)
    kept = {name: value for name, value in old.items() if name != "extensible"}
    return {**kept, **new, "datapoints": [by_id[number] for number in sorted(by_id)]}


def of_old_device(
    row: Mapping[str, Any],
    datapoints: Iterable[wire.Datapoint],
    bindings: Mapping[Key, wire.DatapointBinding],
) -> Shape:
    """Return the shape of a connected server's device."""
    # Any other datapoint may hold a secret, so its value is not kept as an example.
    known = {
        datapoint.id
        for key, binding in bindings.items()
        if key.kind not in {Kind.NUMBER, Kind.TEXT, Kind.INFO}
        for datapoint in (binding.read, binding.write)
        if datapoint and (key.kind is not Kind.READING or _is_color(datapoint))
    }
    shape: dict[str, Any] = {
        name: values.text_of(row[name])[: values.MAX_TEXT]
        for name in FIELDS
        if name in row
    }
    shape |= _notes(*(values.text_of(row.get(name)) for name in _NOTES))
    shape["hidden"] = wire.is_hidden(row)
    shape["datapoints"] = [
        {
            "id": datapoint.id,
            "name": datapoint.name[: values.MAX_TEXT],
            "read_only": datapoint.read_only,
            **_notes(datapoint.notes, datapoint.categories),
        }
        | (
            {"example": datapoint.text[: values.MAX_TEXT]}
            if datapoint.id in known or values.shows_style(datapoint.text)
            else {}
        )
        for datapoint in datapoints
    ]
    return shape


def _is_color(datapoint: wire.Datapoint) -> bool:
    return wire.split_name(datapoint.name).base == "color"


def _notes(*texts: str) -> dict[str, str]:
    named = zip(_NOTES, texts, strict=True)
    return {name: text[:_MAX_NOTE] for name, text in named if text}
