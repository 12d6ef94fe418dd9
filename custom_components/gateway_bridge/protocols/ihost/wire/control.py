"""What a device offers besides the values that its bindings read and write."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
import re
from typing import Any

from ....model import Capability, Key, Value
from ...common.jsonio import as_list, as_text, dig

_MAX_LABEL = 64


@dataclass(frozen=True, slots=True)
class Control:
    """A setting or a command, which is written with a request of its own."""

    capability: Capability
    request: Callable[[Any], dict[str, Any]]
    """Returns the body of the device update that writes a value, or raises."""
    value: Value = None


type Controls = Iterator[tuple[Key, Control]]


def named_entries(
    row: Mapping[str, Any],
) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    """Yield each usable capability entry, after its capability and name if any."""
    for entry in as_list(row.get("capabilities")):
        if capability := as_text(dig(entry, "capability")):
            name = as_text(entry.get("name"))
            yield (capability, name) if name else (capability,), entry


def nested(path: tuple[str, ...], value: Any) -> Any:
    """Return an object that has the value at a path of keys."""
    for key in reversed(path):
        value = {key: value}
    return value


def as_words(*names: str) -> str:
    """Return the API's names as a label: "airQuality" becomes "Air quality"."""
    phrases = (
        re.sub(r"(?<=[a-z0-9])(?=[A-Z])|[-_]", " ", name).lower() for name in names
    )
    return " ".join(dict.fromkeys(phrases)).capitalize()[:_MAX_LABEL]
