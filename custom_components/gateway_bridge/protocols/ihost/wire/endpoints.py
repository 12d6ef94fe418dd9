"""Validates external devices, and converts them between API versions.

The API calls such a device an "endpoint".
"""

from collections.abc import Mapping
import re
from typing import Any

import voluptuous as vol

from ....model import InvalidValueError, Kind, Phrase
from ...common import schema
from ...common.jsonio import as_dict, as_number, as_text, dig, merge
from . import cameras, remotes, settings
from .binding import Binding, Bindings
from .codecs import NumberCodec, Rgb
from .mirror import CachedDevice, merge_capabilities
from .reader import read_permission
from .traits import CATEGORIES, DETECTORS
from .writer import PERMISSIONS, bind, write_device

_DISPLAY_CATEGORIES = dict.fromkeys(
    (
        *(name for name in CATEGORIES if name != "camera"),
        *(name for _, name, _, _ in DETECTORS),
        *("temperatureSensor", "humiditySensor", "temperatureAndHumiditySensor"),
        "sensor",
    )
)
_ONLY_IN_V2 = {"fan", "airConditioner"}
_MAY_BE_UNKNOWN = {Kind.BATTERY, Kind.POSITION}
"""Kinds that report an unknown value as -1 or 255."""
_ALLOW_CUSTOM_VALUES = {"mode", "press", "multi-press"}
"""Capabilities in which devices may report custom values, such as button numbers."""
_COLORS = ("color-temperature", "color-rgb")
_V2_PERMISSION = re.compile(r"[01]{4}")


_PERMISSION = vol.All(
    str,
    vol.Match(r"(read|write|readWrite|[01]{4})\Z"),
    msg="read, write, readWrite, or four flags such as 1100",
)
_CAPABILITY_NAME = vol.All(
    vol.NotIn([cameras.CAPABILITY], msg="one that a third-party device can have"),
    schema.text(64),
)
_ENTRY_FIELDS = schema.fields(
    {"capability": _CAPABILITY_NAME, "permission": _PERMISSION},
    {
        "name": vol.All(as_text, schema.text(64)),
        "configuration": schema.mapping,
        "settings": schema.mapping,
        "components": schema.array,
    },
)


def _without_blanks(entry: dict[str, Any]) -> dict[str, Any]:
    """Drop the empty strings that a caller's form sends for unused fields."""
    return {key: value for key, value in entry.items() if value != ""}


_ENTRY = vol.All(schema.mapping, _without_blanks, _ENTRY_FIELDS)
CAPABILITIES = schema.items(_ENTRY, minimum=1, maximum=256)
CAPABILITY_UPDATE = schema.items(_ENTRY, maximum=256)
DESCRIPTION = {
    "name": schema.text(128),
    **dict.fromkeys(
        ("manufacturer", "model", "firmware_version"), schema.text(128, empty=True)
    ),
}
ENDPOINT = schema.fields(
    {
        **DESCRIPTION,
        "third_serial_number": schema.text(128),
        "display_category": schema.one_of(*_DISPLAY_CATEGORIES),
        "capabilities": CAPABILITIES,
        "state": schema.mapping,
        "service_address": schema.url("http", "https"),
    },
    {"tags": schema.mapping},
)


def in_own_form(entries: list[dict[str, Any]], version: int) -> list[dict[str, Any]]:
    """Return capability entries with all permissions in one version's format."""
    return [
        entry
        if bool(_V2_PERMISSION.fullmatch(entry["permission"])) == (version > 1)
        else entry | {"permission": PERMISSIONS[version][read_permission(entry)]}
        for entry in entries
    ]


def declared_state(mirror: CachedDevice, state: Mapping[str, Any]) -> dict[str, Any]:
    """Validate and return the part of a state that is for declared capabilities."""
    declared = {entry["capability"] for entry in mirror.row["capabilities"]}
    known = {
        name: schema.check(schema.mapping, content, f"state.{name}")
        for name, content in state.items()
        if name in declared and content is not None
    }
    for key, binding in mirror.bindings.items():
        known = _with_numbers(binding, known)
        raw = binding.find(known)
        if raw is None or binding.read(known) is not None:
            continue
        if binding.trait.capability in _ALLOW_CUSTOM_VALUES and as_text(raw):
            continue
        if key.kind not in _MAY_BE_UNKNOWN or as_number(raw) not in {-1, 255}:
            field = ".".join(("state", *binding.path))
            raise InvalidValueError(field, Phrase("a value of this capability"))
    return known


def _with_numbers(binding: Binding, state: dict[str, Any]) -> dict[str, Any]:
    """Return a state in which a capability's quoted numbers are real numbers.

    Other callers receive the state as it is stored, and expect to calculate with it.
    """
    if not isinstance(binding.trait.codec, NumberCodec | Rgb):
        return state
    content = as_dict(dig(state, *binding.path))
    for field in binding.trait.fields or Rgb.PARTS:
        if isinstance(text := content.get(field), str):
            path = (*binding.path, field)
            if isinstance(change := schema.unquoted(text), str):
                raise InvalidValueError(".".join(("state", *path)), Phrase("a number"))
            for key in reversed(path):
                change = {key: change}
            state = merge(state, change)
    return state


def unstamped(state: Mapping[str, Any]) -> dict[str, Any]:
    """Return a state without the `updated_at` that orders its colour settings."""
    return {
        name: {key: value for key, value in content.items() if key != "updated_at"}
        if name in _COLORS
        else content
        for name, content in state.items()
    }


def rebind(mirror: CachedDevice, version: int) -> Bindings:
    """Return a device's bindings for another API version."""
    # Capabilities that are only read, never written, are the same in both versions.
    alike = {
        key: binding
        for key, binding in mirror.bindings.items()
        if not binding.trait.versions
    }
    buttons = remotes.buttons(mirror.bindings)
    bound = bind(mirror.device, version)
    return {
        key: binding for key, binding in bound.items() if key not in buttons
    } | alike


def convert(mirror: CachedDevice, version: int) -> dict[str, Any]:
    """Return a row for another API version, without what the model cannot hold."""
    written = write_device(mirror.device, version, rebind(mirror, version))
    if calibration := settings.calibration(mirror.row, version):
        written["capabilities"] = merge_capabilities(
            written["capabilities"], calibration
        )
    names = ["capabilities", "state"]
    if mirror.row["display_category"] in _ONLY_IN_V2:
        names.append("display_category")
    return mirror.row | {name: written[name] for name in names}
