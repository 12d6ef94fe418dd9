"""Converting an IzoT device and its datapoints to the model.

A datapoint has no type, so its name decides what it becomes. The name is read as
`<prefix>-<base>-setting-<number>`. Datapoints with the same prefix and number form one
entity.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
import re
from typing import Any, NamedTuple

from ...model import WRITE_ONLY, Capability, Category, Device, Key, Kind
from ..common.jsonio import as_number, as_text
from ..common.timestamps import read_time
from . import values

_NAME = re.compile(
    r"(?:(?P<prefix>.+?)-)??(?P<base>[^-]+)(?P<setting>-setting)?(?:-(?P<number>\d+))?"
)
_LIGHT_TYPES = re.compile("lamp|light|dimmer", re.IGNORECASE)
_INFO = {"name", "location", "version"}
_RAW_COUNTERS = {"energy-lo", "energy-hi"}
_AVAILABLE = {"true", "marginal"}
_NUMBER_LIMIT = 2**31


@dataclass(slots=True)
class Datapoint:
    """One datapoint as the server last showed it."""

    id: int
    name: str
    text: str
    read_only: bool
    stamp: datetime | None
    notes: str = ""
    categories: str = ""


class NameParts(NamedTuple):
    """The parts of a datapoint's name. A missing one is empty."""

    prefix: str
    base: str
    setting: str
    number: str


class DatapointBinding(NamedTuple):
    """The datapoints that a capability reads and writes, which may be the same one."""

    read: Datapoint
    write: Datapoint | None
    capability: Capability


def read_id(reference: Any) -> int | None:
    """Return the id in a reference, which is a URL, a number or digits."""
    found = re.search(
        r"(?:^|/)(\d{1,15})(?:\.0)?/?$",
        (as_text(reference) or "").partition("?")[0],
        re.ASCII,
    )
    return int(found[1]) if found else None


def read_datapoint(row: Mapping[str, Any]) -> Datapoint | None:
    """Return a datapoint, unless it lacks an id or a name."""
    number = read_id(row.get("id"))
    name = as_text(row.get("name"))
    if number is None or name is None:
        return None
    read_only = values.text_of(row.get("read_only")).lower() in {"true", "1"}
    text = values.text_of(row.get("value"))
    stamp = as_text(row.get("timestamp"))
    notes = (values.text_of(row.get(field)) for field in ("notes", "categories"))
    return Datapoint(number, name, text, read_only, read_time(stamp), *notes)


def plain_name(name: str) -> str:
    """Return a datapoint's name in lower case, with hyphens for underscores."""
    return name.lower().replace("_", "-")


def split_name(name: str) -> NameParts:
    """Return the parts of a datapoint's name."""
    found = _NAME.fullmatch(plain_name(name))
    return NameParts(*found.groups("")) if found else NameParts("", name, "", "")


def is_hidden(row: Mapping[str, Any]) -> bool:
    """Return whether the server hides a device."""
    return values.text_of(row.get("hidden")).lower() == "true"


def identities(
    rows: Iterable[Mapping[str, Any]],
) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Yield `(id, row)` for each device, with an id that survives renumbering."""
    # A device can be on two pages, if the list changed between them.
    numbered = {
        number: row for row in rows if (number := read_id(row.get("id"))) is not None
    }
    uses = Counter(name for row in numbered.values() for name in names_of(row))
    for number, row in numbered.items():
        yield (
            next((name for name in names_of(row) if uses[name] == 1), f"id:{number}"),
            row,
        )


def names_of(row: Mapping[str, Any]) -> list[str]:
    """Return a device's identifiers other than its number, the most stable first."""
    given = [
        f"{field}:{text}"
        for field in ("uid", "devid")
        if (text := as_text(row.get(field)))
    ]
    described = (as_text(row.get(field)) or "" for field in ("source", "type", "name"))
    return [*given, f"name:{'/'.join(described)}"]


def read_name(device_id: str, row: Mapping[str, Any]) -> str:
    """Return a device's display name."""
    return as_text(row.get("name")) or as_text(row.get("type")) or device_id


def bind(
    row: Mapping[str, Any], datapoints: Iterable[Datapoint], numeric: dict[str, bool]
) -> dict[Key, DatapointBinding]:
    """Map a device's datapoints to capabilities.

    `numeric` remembers which of the unknown datapoints held a number when first seen,
    so that their entities keep their kind. New ones are added to it.
    """
    points: dict[Key, DatapointBinding] = {}
    for (prefix, number), group in _groups(datapoints).items():
        channel = "-".join(filter(None, (prefix, number)))
        label = channel.replace("-", " ").capitalize() if prefix else None
        for base, (read, write) in group.items():
            kind = _kind(row, base, group)
            if kind is None or Key(kind, channel) in points:
                key, capability = _generic(base, read, write, numeric)
            else:
                key = Key(kind, channel)
                capability = Capability(writable=write is not None, label=label)
                if kind in {Kind.BRIGHTNESS, Kind.POSITION}:
                    capability = replace(capability, minimum=0, maximum=100)
                elif kind is Kind.DETECTED:
                    capability = Capability(label=_label(read))
                elif kind not in {Kind.ON_OFF, Kind.COLOR, Kind.RUN}:
                    capability = replace(capability, writable=False)
            points[key] = DatapointBinding(
                read, write if capability.writable else None, capability
            )
            if write and write is not read and not capability.writable:
                # Give a sensor's setting its own entity, e.g. `temperature-setting`.
                key, capability = _generic("", write, write, numeric)
                points[key] = DatapointBinding(write, write, capability)
    return points


def read_device(
    device_id: str, row: Mapping[str, Any], points: Mapping[Key, DatapointBinding]
) -> Device:
    """Return a device with its values as they are now."""
    capabilities = {key: point.capability for key, point in points.items()}
    capabilities |= {Key(Kind.IDENTIFY): WRITE_ONLY, Key(Kind.POLL): WRITE_ONLY}
    if is_hidden(row) or row.get("source") == "localhost":
        capabilities = {
            key: replace(capability, enabled=False)
            for key, capability in capabilities.items()
        }
    kind = as_text(row.get("type"))
    category = Category.SWITCH
    if _LIGHT_TYPES.search(kind or ""):
        category = Category.LIGHT
    elif any(key.kind is Kind.POSITION for key in points):
        category = Category.COVER
    return Device(
        id=device_id,
        name=read_name(device_id, row),
        category=category,
        capabilities=capabilities,
        state={
            key: values.read(key.kind, point.read.text) for key, point in points.items()
        },
        online=(values.text_of(row.get("active")).lower() or "true") in _AVAILABLE,
        manufacturer=as_text(row.get("brand")),
        model=kind,
    )


type _Group = dict[str, tuple[Datapoint, Datapoint | None]]


def _groups(datapoints: Iterable[Datapoint]) -> dict[tuple[str, str], _Group]:
    """Return the datapoint to read, and the one to write, for each base of each group."""
    groups: dict[tuple[str, str], _Group] = {}
    parsed = [(split_name(datapoint.name), datapoint) for datapoint in datapoints]
    # Sort `-setting` datapoints last, so that they replace the plain name for writing.
    parsed.sort(key=lambda pair: (pair[0].setting, pair[1].name))
    for (prefix, base, setting, number), point in parsed:
        group = groups.setdefault((prefix, number), {})
        write = None if point.read_only else point
        if base not in group:
            group[base] = (point, write)
        elif setting and write:
            group[base] = (group[base][0], write)
        else:
            # Keep a duplicate or a read-only setting under its own key. No base begins
            # with a hyphen, so the key cannot collide.
            group[f"-{point.name}"] = (point, write)
    return groups


def _kind(row: Mapping[str, Any], base: str, group: _Group) -> Kind | None:
    """Return the kind that a datapoint's name implies, if any."""
    read, write = group[base]
    switches = "state" in group and group["state"][1] is not None
    match base:
        case "state":
            return Kind.ON_OFF
        case "brightness" | "level" if switches and write:
            return Kind.BRIGHTNESS
        case "color" if (
            switches and write and (not read.text or values.read(Kind.COLOR, read.text))
        ):
            return Kind.COLOR
        case "position":
            return Kind.POSITION
        case "occupancy":
            return Kind.OCCUPANCY
        case "pushbutton":
            return Kind.RUN if write and row.get("type") == "scene" else Kind.DETECTED
    is_setting = write is read and "setting" in read.name.lower()
    return None if is_setting else values.MEASUREMENTS.get(base)


def _label(datapoint: Datapoint) -> str:
    words = re.sub("[-_]", " ", datapoint.name)
    return words[:1].upper() + words[1:]


def _generic(
    base: str, read: Datapoint, write: Datapoint | None, numeric: dict[str, bool]
) -> tuple[Key, Capability]:
    capability = Capability(label=_label(read))
    if base in _INFO:
        return Key(Kind.INFO, read.name), replace(capability, enabled=False)
    if plain_name(read.name) in _RAW_COUNTERS:
        # These are two halves of one counter, whose scale is unknown.
        return Key(Kind.READING, read.name), replace(capability, enabled=False)
    if write is None or base == "color":
        return Key(Kind.READING, read.name), capability
    capability = replace(capability, writable=True, enabled=False)
    if numeric.setdefault(read.name, as_number(read.text) is not None):
        limit = _NUMBER_LIMIT
        capability = replace(capability, minimum=-limit, maximum=limit, step=0.001)
        return Key(Kind.NUMBER, read.name), capability
    return Key(Kind.TEXT, read.name), capability
