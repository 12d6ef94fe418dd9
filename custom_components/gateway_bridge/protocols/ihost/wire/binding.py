"""Reading and writing a device's `state` object, and parsing one as a command."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ....model import (
    Capability,
    Category,
    Device,
    Gesture,
    InvalidValueError,
    Key,
    Kind,
    Phrase,
    Value,
    Values,
)
from ...common import schema
from ...common.jsonio import dig, merge
from .traits import Trait

_MAX_INT = 2**53
"""JSON readers lose precision above this, and our encoder fails above 64 bits."""


@dataclass(frozen=True, slots=True)
class Binding:
    """Links one capability of a device to its place in the `state` object."""

    trait: Trait
    name: str | None
    capability: Capability

    @property
    def path(self) -> tuple[str, ...]:
        """Return the keys that lead to the object with the value."""
        capability = self.trait.capability
        return (capability,) if self.name is None else (capability, self.name)

    def find(self, state: Any) -> Any:
        """Return the raw value in a state object, or None."""
        found = dig(state, *self.path)
        for field in self.trait.fields:
            if (raw := dig(found, field)) is not None:
                return raw
        return None if self.trait.fields else found

    def read(self, state: Any) -> Value:
        """Return the value in a state object, or None."""
        return self.trait.codec.read(self.find(state), self.capability)

    def without_older_spellings(self, state: Any, fragment: Any) -> Any:
        """Remove other spellings of a field that a fragment has just updated.

        Some readings have two field names. The stale one would hide the new value.
        """
        fields = self.trait.fields
        # For a channel, the second field is a different reading, so it stays.
        if self.name is not None or len(fields) < 2 or self.find(fragment) is None:
            return state
        name = self.trait.capability
        stale = set(fields) - fragment[name].keys()
        kept = {key: value for key, value in state[name].items() if key not in stale}
        return state | {name: kept}

    def write(self, value: Value) -> dict[str, Any]:
        """Return a state object with only this value, or {} if it cannot be sent."""
        if value is not None:
            raw = self.trait.codec.write(value, self.capability)
        else:
            raw = -1 if self.trait.kind is Kind.BATTERY else None
        if raw is None or (isinstance(raw, int) and abs(raw) > _MAX_INT):
            return {}
        for key in reversed((*self.path, *self.trait.fields[:1])):
            raw = {key: raw}
        return dict(raw)


type Bindings = Mapping[Key, Binding]


def read_state(bindings: Bindings, state: Any) -> dict[Key, Value]:
    """Return every value in a state object, except presses, which are past events."""
    return {
        key: binding.read(state)
        for key, binding in bindings.items()
        if key.kind is not Kind.PRESS
    }


def read_presses(bindings: Bindings, state: Any) -> Iterator[tuple[Key, Gesture]]:
    """Yield the presses in the state object of an event."""
    for key, binding in bindings.items():
        if key.kind is Kind.PRESS and (gesture := binding.read(state)):
            yield key, Gesture(str(gesture))


def write_state(bindings: Bindings, values: Values) -> dict[str, Any]:
    """Return the state object for some values. Unknown ones are left out."""
    state: dict[str, Any] = {}
    for key, value in values.items():
        if binding := bindings.get(key):
            state = merge(state, binding.write(value))
    return state


def write_commands(
    device: Device, bindings: Bindings, values: Values
) -> list[dict[str, Any]]:
    """Return the state objects that set some values, in the order to send them.

    The vendor's bulbs drop `power` from a command that also sets a colour.
    """
    state = write_state(bindings, values)
    turns_on = device.category is Category.LIGHT and values.get(Key(Kind.ON_OFF))
    if turns_on and "power" in state and len(state) > 1:
        return [{"power": state.pop("power")}, state]
    return [state]


def parse_command(
    device: Device, bindings: Bindings, state: Mapping[str, Any]
) -> dict[Key, Value]:
    """Return what a caller's state object asks for, or raise if any of it is wrong."""
    values: dict[Key, Value] = {}
    for path in _paths(bindings, state):
        field = ".".join(("state", *path))
        matches = {
            key: binding for key, binding in bindings.items() if binding.path == path
        }
        if not matches:
            raise InvalidValueError(field, Phrase("a capability of this device"))
        given = {
            key: raw
            for key, binding in matches.items()
            if (raw := binding.find(state)) is not None
        }
        for key in given or matches:
            if not matches[key].capability.writable:
                raise InvalidValueError(
                    field, Phrase("a capability that can be written")
                )
            values[key] = _parse(device, key, matches[key], given.get(key), field)
    return values


def _paths(bindings: Bindings, state: Mapping[str, Any]) -> Iterator[tuple[str, ...]]:
    named = {
        binding.trait.capability
        for binding in bindings.values()
        if binding.name is not None
    }
    for capability, content in state.items():
        if capability in named:
            names = schema.check(schema.mapping, content, f"state.{capability}")
            yield from ((capability, name) for name in names)
        else:
            yield (capability,)


def _parse(device: Device, key: Key, binding: Binding, raw: Any, field: str) -> Value:
    if raw == "toggle" and binding.trait.fields in {("powerState",), ("toggleState",)}:
        return not device.state.get(key)
    return schema.check(
        partial(binding.trait.codec.parse, capability=binding.capability),
        raw,
        ".".join((field, *binding.trait.fields[:1])),
    )
