"""A snapshot of one device of a gateway."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from .capability import WRITABLE, Capability, Category, Key, Kind, Value, Values
from .errors import OfflineError, UnsupportedError
from .text import Phrase
from .timer import Timer

HUB_ID = "hub"
"""The id of the device that represents the gateway itself."""


class Place(NamedTuple):
    """A room or a piece of hardware that several devices belong to."""

    id: str
    name: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Device:
    """A device, its capabilities and their values. Instances are immutable."""

    id: str
    name: str
    category: Category
    capabilities: Mapping[Key, Capability]
    state: Values = field(default_factory=dict, repr=False)
    online: bool = True
    manufacturer: str | None = None
    model: str | None = None
    firmware: str | None = None
    group: Place | None = None
    """The piece of hardware that this device is a part of."""
    room: Place | None = None
    timers: tuple[Timer, ...] | None = None
    """The device's timers, or None if they are not known."""

    def flag(self, kind: Kind, channel: str = "") -> bool | None:
        """Return a capability's value if it is a boolean, or else None."""
        value = self.state.get(Key(kind, channel))
        return value if isinstance(value, bool) else None

    def number(self, kind: Kind, channel: str = "") -> float | None:
        """Return a capability's value if it is a number, or else None."""
        value = self.state.get(Key(kind, channel))
        return value if isinstance(value, int | float) else None

    def text(self, kind: Kind, channel: str = "") -> str | None:
        """Return a capability's value if it is a string, or else None."""
        value = self.state.get(Key(kind, channel))
        return value if isinstance(value, str) else None

    def capability(self, kind: Kind, channel: str = "") -> Capability | None:
        """Return a capability, if the device has it."""
        return self.capabilities.get(Key(kind, channel))

    def category_of(self, key: Key) -> Category:
        """Return a capability's own category, or else the device's."""
        return self.capabilities[key].category or self.category

    def with_state(self, values: Mapping[Key, Value]) -> Self:
        """Return a copy with some values changed."""
        return replace(self, state={**self.state, **values})

    def with_timers(self, timers: tuple[Timer, ...] | None) -> Self:
        """Return a copy with a schedule, and a capability for each timer."""
        keys = {Key(Kind.TIMER, str(timer.id)): timer for timer in timers or ()}
        switches = {
            key: replace(WRITABLE, label=timer.name, runs_on=timer.runs_on)
            for key, timer in keys.items()
        }
        return replace(
            self,
            timers=timers,
            capabilities={
                **self.capabilities,
                Key(Kind.SCHEDULE): WRITABLE,
                **switches,
            },
            state={**self.state, **{key: timer.enabled for key, timer in keys.items()}},
        )

    def check(self, values: Values) -> None:
        """Raise unless all the values may be written now."""
        for key, value in values.items():
            if (capability := self.capabilities.get(key)) is None:
                raise UnsupportedError(
                    Phrase("{name} has no {kind}", name=self.name, kind=key.kind)
                )
            capability.check(key, value)
        if not self.online:
            raise OfflineError(Phrase("{name} is offline", name=self.name))
