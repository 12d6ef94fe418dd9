"""The plain values of capabilities that the integration has no mapping for."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from ....model import Capability, Key, Kind, Value
from ...common.jsonio import as_number, dig
from ..redact import REDACTED, redact
from . import cameras, commands
from .binding import Bindings
from .control import as_words, named_entries
from .reader import read_permission
from .traits import TRAITS

MAX_VALUES = 16
"""The number of unknown values per device that get a sensor."""

_MAX_TEXT = 255
_MAPPED = {trait.capability for trait in TRAITS}
_SHOWN_ELSEWHERE = {
    cameras.CAPABILITY,
    *("power", "startup", "power-consumption", "toggle-power-consumption"),
}
_USUALLY_WITHOUT_STATE = {
    *(commands.IDENTIFY[0], commands.IRRIGATION[0]),
    *("configuration", "inching", "ota", "system", "toggle-inching"),
}
_MAY_BE_CONCENTRATIONS = {("gas",), ("smoke",)}


def read(
    row: Mapping[str, Any], bindings: Bindings
) -> Iterator[tuple[Key, Capability, Value]]:
    """Yield the first `MAX_VALUES` unknown values, in the order of the entries."""
    return islice(_read_all(row, bindings), MAX_VALUES)


def _read_all(
    row: Mapping[str, Any], bindings: Bindings
) -> Iterator[tuple[Key, Capability, Value]]:
    bound = {binding.path for binding in bindings.values()}
    for path, entry in named_entries(row):
        content = dig(row, "state", *path)
        if path in bound:
            if not _is_concentration(path, content):
                continue
        elif path[0] in _SHOWN_ELSEWHERE:
            continue
        fields = _plain_fields(path, content)
        expects_value = not (
            content or path[0] in _MAPPED or path[0] in _USUALLY_WITHOUT_STATE
        )
        if not fields and expects_value and read_permission(entry)[1]:
            fields = {path: None}
        for names, value in fields.items():
            if redact({".".join(names): value}) != {".".join(names): REDACTED}:
                key = Key(Kind.UNKNOWN, ".".join(names))
                yield key, Capability(label=as_words(*names)), _as_value(value)


def _is_concentration(path: tuple[str, ...], content: Any) -> bool:
    """Tell whether a gas or smoke detector reports a number in place of a boolean."""
    return path in _MAY_BE_CONCENTRATIONS and type(dig(content, *path)) in {int, float}


def _plain_fields(path: tuple[str, ...], content: Any) -> dict[tuple[str, ...], Any]:
    """Return the plain values in a capability's state, by the names of their sensors.

    The only value, or the one named like the capability, takes the capability's name.
    So it goes to the sensor that was created before the device first reported.
    """
    if not isinstance(content, dict):
        return {} if content is None or isinstance(content, list) else {path: content}
    plain = {
        field: value
        for field, value in content.items()
        if field != "updated_at" and not isinstance(value, dict | list)
    }
    shown = redact(plain)
    return {
        path
        if len(plain) == 1 or as_words(field) == as_words(path[0])
        else (*path, field): value
        for field, value in sorted(plain.items())
        if shown[field] != REDACTED
    }


def _as_value(raw: Any) -> Value:
    if isinstance(raw, bool):
        return "true" if raw else "false"
    return raw[:_MAX_TEXT] if isinstance(raw, str) else as_number(raw)
