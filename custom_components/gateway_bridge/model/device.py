"""One device of a gateway, at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from .capability import Capability, Category, Key, Kind, Value, Values
from .errors import OfflineError, UnsupportedError

HUB_ID = "hub"
"""The id of the device that stands for the gateway itself."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Device:
    """A device, its capabilities and their values. It is replaced, never changed."""

    id: str
    name: str
    category: Category
    capabilities: Mapping[Key, Capability]
    state: Values = field(default_factory=dict, repr=False)
    online: bool = True
    manufacturer: str | None = None
    model: str | None = None
    firmware: str | None = None

    def flag(self, kind: Kind, channel: str = "") -> bool | None:
        """Return a value that is true or false."""
        value = self.state.get(Key(kind, channel))
        return value if isinstance(value, bool) else None

    def number(self, kind: Kind, channel: str = "") -> float | None:
        """Return a value that is a number."""
        value = self.state.get(Key(kind, channel))
        return value if isinstance(value, int | float) else None

    def text(self, kind: Kind, channel: str = "") -> str | None:
        """Return a value that is a word or other text."""
        value = self.state.get(Key(kind, channel))
        return value if isinstance(value, str) else None

    def capability(self, kind: Kind, channel: str = "") -> Capability | None:
        """Return a capability, if the device has it."""
        return self.capabilities.get(Key(kind, channel))

    def category_of(self, key: Key) -> Category:
        """Return what a capability operates."""
        return self.capabilities[key].category or self.category

    def with_state(self, values: Mapping[Key, Value]) -> Self:
        """Return this device with some values changed."""
        return replace(self, state={**self.state, **values})

    def check(self, values: Values) -> None:
        """Raise unless all the values may be written now."""
        for key, value in values.items():
            if (capability := self.capabilities.get(key)) is None:
                raise UnsupportedError(f"{self.name} has no {key.kind}")
            capability.check(key, value)
        if not self.online:
            raise OfflineError(f"{self.name} is offline")
