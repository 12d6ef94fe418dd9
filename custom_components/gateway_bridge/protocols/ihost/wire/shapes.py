"""The shape of an imported device: its old row, without id, name, state or secrets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import orjson
import voluptuous as vol

from ....model import Capability, Device, Key, Kind
from ...common import schema
from ...common.jsonio import as_dict, as_list, as_text, dig
from ..const import VERSIONS
from . import cameras, endpoints, settings
from .binding import Binding, Bindings, write_state
from .mirror import CachedDevice
from .reader import entries, read_device
from .writer import PERMISSIONS, bind, write_device

POWER = Key(Kind.ON_OFF)

_COLOR_TEMPERATURE = Key(Kind.COLOR_TEMPERATURE)
_TEXTS = ("manufacturer", "model", "firmware_version", "protocol", "protocal")
_MAX_TEXT = 255
_MAX_BYTES = 64 * 1024
_ENTRIES = schema.items(
    vol.All(
        schema.mapping,
        vol.Schema(
            {vol.Required("capability"): str, vol.Required("permission"): str},
            extra=vol.ALLOW_EXTRA,
        ),
    ),
    maximum=256,
)
_FORM = {"display_category": schema.text(_MAX_TEXT), "capabilities": _ENTRIES}
SHAPE = vol.All(
    schema.fields(
        _FORM,
        {
            **dict.fromkeys(_TEXTS, schema.text(_MAX_TEXT, empty=True)),
            "tags": schema.mapping,
            "v1": schema.fields(_FORM),
            "state_fields": schema.items(schema.text(_MAX_TEXT), maximum=256),
        },
    ),
    vol.truth(lambda shape: len(orjson.dumps(shape)) <= _MAX_BYTES),
)
"""`v1` is how a gateway of version 2 lists the device in version 1. `state_fields` has
the readings that the device reports under the second of their two spellings."""


def read(row: Mapping[str, Any], in_v1: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return the shape of a gateway's row."""
    shape = _read_form(row) | {
        name: row[name][:_MAX_TEXT] for name in _TEXTS if isinstance(row.get(name), str)
    }
    if tags := as_dict(row.get("tags")):
        shape["tags"] = tags
    if in_v1:
        shape["v1"] = _read_form(in_v1)
    if spelled := list(_second_spellings(row)):
        shape["state_fields"] = spelled
    return shape


def _read_form(row: Mapping[str, Any]) -> dict[str, Any]:
    listed = []
    for entry in map(as_dict, as_list(row.get("capabilities"))):
        if not isinstance(entry.get("capability"), str):
            continue
        permission = {"permission": as_text(entry.get("permission")) or "readWrite"}
        # A camera's options hold its password. Its entity provides the address.
        is_stream = entry["capability"] == cameras.CAPABILITY
        kept = {"capability": cameras.CAPABILITY} if is_stream else entry
        listed.append(kept | permission)
    category = as_text(row.get("display_category")) or "sensor"
    return {"display_category": category[:_MAX_TEXT], "capabilities": listed[:256]}


def _second_spellings(row: Mapping[str, Any]) -> Iterator[str]:
    for binding in read_device(row)[1].values():
        content = as_dict(dig(row, "state", *binding.path))
        fields = binding.trait.fields
        if len(fields) > 1 and fields[0] not in content and fields[1] in content:
            yield _second_spelling(binding)


def _second_spelling(binding: Binding) -> str:
    return ".".join((*binding.path, *binding.trait.fields[1:]))


@dataclass(frozen=True, slots=True)
class Form:
    """How one API version lists a shape."""

    row: Mapping[str, Any]
    """The display category and the capability entries."""
    bindings: Bindings


@dataclass(frozen=True, slots=True)
class Layout:
    """What the devices of one shape can do, and how each API version shows that."""

    device: Device
    """The old device as its connection read it, without any state."""
    forms: Mapping[int, Form]
    bindings: Bindings
    """The bindings in the old gateway's own version."""

    def bind(self, device: Device, version: int) -> Bindings:
        """Return the bindings of the old capabilities, and of any added sensors."""
        bindings = {**self.forms[version].bindings, **self._added(device, version)}
        old = bindings.get(_COLOR_TEMPERATURE)
        if old and (own := device.capabilities.get(_COLOR_TEMPERATURE)):
            # The percentage is one of the light's own range.
            bindings[_COLOR_TEMPERATURE] = replace(old, capability=own)
        return bindings

    def describe(self, device: Device, version: int) -> dict[str, Any]:
        """Return a device's display category and capability entries."""
        row = self.forms[version].row
        url = device.text(Kind.STREAM)
        listed = [
            cameras.write_entry(url, version)
            if entry["capability"] == cameras.CAPABILITY
            else entry
            for entry in settings.with_values(row, device.state)
        ]
        if added := self._added(device, version):
            listed += write_device(device, version, added)["capabilities"]
        return {**row, "capabilities": listed}

    def _added(self, device: Device, version: int) -> Bindings:
        added: dict[Key, Capability] = {
            key: capability
            for key, capability in device.capabilities.items()
            if not (
                key in self.device.capabilities
                or capability.writable
                or key.kind
                in {Kind.POSITION, Kind.CALIBRATING, Kind.TARGET_TEMPERATURE}
            )
        }
        return bind(replace(device, capabilities=added), version) if added else {}


def write(shape: Mapping[str, Any], device: Device, version: int) -> dict[str, Any]:
    """Return the fields of a row that come from its shape and its entities."""
    layout = layout_of(shape)
    return {
        "name": device.name,
        **{name: shape[name] for name in _TEXTS if name in shape},
        **layout.describe(device, version),
        "state": write_state(layout.bind(device, version), device.state),
    }


def layout_of(shape: Mapping[str, Any]) -> Layout:
    """Return the layout of a shape. Devices of the same product share one."""
    names = (*_FORM, "v1", "state_fields")
    return _layout(orjson.dumps({name: shape.get(name) for name in names}))


@lru_cache(maxsize=1024)
def _layout(encoded: bytes) -> Layout:
    shape = orjson.loads(encoded)
    row = {name: shape[name] for name in _FORM}
    mirror = CachedDevice({"serial_number": "", **row})
    is_v2 = any(entry["permission"].isdigit() for entry in row["capabilities"])
    own_version = 2 if is_v2 else 1
    forms = {own_version: Form(row, mirror.bindings)}
    if is_v2 and (in_v1 := shape["v1"]):
        forms[1] = Form(in_v1, read_device({"serial_number": "", **in_v1})[1])
    for version in VERSIONS:
        if version not in forms:
            forms[version] = _converted(mirror, version)
    spelled = shape["state_fields"] or ()
    forms = {
        version: Form(form.row, _completed(form, spelled))
        for version, form in forms.items()
    }
    return Layout(mirror.device, forms, forms[own_version].bindings)


def _converted(mirror: CachedDevice, version: int) -> Form:
    row = endpoints.convert(mirror, version)
    if any(entries(mirror.row, "power")) and POWER not in mirror.bindings:
        power = {"capability": "power", "permission": PERMISSIONS[version][True, True]}
        row["capabilities"].insert(0, power)
    return Form({name: row[name] for name in _FORM}, endpoints.rebind(mirror, version))


def _completed(form: Form, spelled: Sequence[str]) -> Bindings:
    """Add the `power` that switches all channels, and use the device's spellings."""
    bindings = dict(form.bindings)
    if POWER not in bindings and (power := list(entries(form.row, "power"))):
        bindings |= read_device({"serial_number": "", "capabilities": power})[1]
    for key, binding in bindings.items():
        if _second_spelling(binding) in spelled:
            trait = replace(binding.trait, fields=binding.trait.fields[::-1])
            bindings[key] = replace(binding, trait=trait)
    return bindings
