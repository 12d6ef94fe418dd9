"""Types and helpers shared by the mappings of all entity domains."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from homeassistant.const import ATTR_SUPPORTED_FEATURES, STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant, State

from ...model import Capability, Category, Key, Kind, Values

ON_OFF = Key(Kind.ON_OFF)
PERCENT = Capability(writable=True, minimum=0, maximum=100)

type Step = tuple[str, dict[str, Any]]
"""An action of the entity's own domain, and its data."""


class MappedState(NamedTuple):
    """An entity's state, as the model's category, capabilities and values."""

    category: Category
    capabilities: Mapping[Key, Capability]
    values: Values


class DomainMapping(NamedTuple):
    """How the entities of one domain are read and written."""

    read: Callable[[HomeAssistant, State], MappedState | None]
    steps: Callable[[HomeAssistant, State, Values], list[Step]] | None = None


def is_on(state: State) -> bool | None:
    """Return True for on, False for off, and None for any other state."""
    return {STATE_ON: True, STATE_OFF: False}.get(state.state)


def supports(state: State, feature: int) -> bool:
    """Return whether an entity has a feature."""
    features = state.attributes.get(ATTR_SUPPORTED_FEATURES)
    return isinstance(features, int) and bool(features & feature)
