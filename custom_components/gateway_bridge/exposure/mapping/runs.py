"""Scripts, scenes and buttons, which can be run but have no state to read."""

from homeassistant.const import SERVICE_TURN_ON
from homeassistant.core import HomeAssistant, State

from ...model import WRITE_ONLY, Category, Key, Kind, Values
from .base import MappedState, Step

_RUN = MappedState(Category.SCENE, {Key(Kind.RUN): WRITE_ONLY}, {})


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read a script, a scene or a button."""
    return _RUN


def steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action that runs the entity. It does not wait for a script to end."""
    return [("press" if state.domain.endswith("button") else SERVICE_TURN_ON, {})]
