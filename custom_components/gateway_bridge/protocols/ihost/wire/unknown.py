"""The plain values of capabilities that the integration has no mapping for."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from ....model import Capability, Key, Kind, Value
from ...common.jsonio import as_number, as_text, dig
from ..redact import REDACTED, redact
from . import cameras, commands
from .binding import Bindings
from .control import as_words, named_entries
from .reader import read_permission
from .traits import TRAITS

MAX_VALUES = 16
"""The number of unknown values per device that get a sensor."""

_MAX_TEXT = 255
_COMMANDS = {commands.IDENTIFY, commands.IRRIGATION}
_MAPPED = {trait.capability for trait in TRAITS}
_SHOWN_ELSEWHERE = {
    cameras.CAPABILITY,
    commands.CHANNEL_IDENTIFY,
    *("power", "startup", "power-consumption", "toggle-power-consumption"),
}
_USUALLY_WITHOUT_STATE = {
    *(path[0] for path in _COMMANDS),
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
        elif path[0] in _SHOWN_ELSEWHERE or (
            path in _COMMANDS and read_permission(entry)[0]
        ):
            continue
        fields = _plain_fields(path, content)
        if not fields and not content and _will_report(path[0], entry):
            fields = {path: None}
        for names, value in fields.items():
            key = Key(Kind.UNKNOWN, ".".join(names))
            if redact({key.channel: value})[key.channel] != REDACTED:
                yield key, Capability(label=as_words(*names)), _as_value(value)


def _will_report(capability: str, entry: Mapping[str, Any]) -> bool:
    """Tell whether a capability without a state should get its sensor already."""
    permission = as_text(entry.get("permission")) or ""
    return (
        capability not in _MAPPED
        and capability not in _USUALLY_WITHOUT_STATE
        and read_permission(entry)[1]
        # In version 2, a capability with these flags has only settings.
        and not permission.startswith("00")
    )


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
