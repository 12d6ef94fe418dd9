"""The entities that are only run: scripts, scenes and buttons."""

from homeassistant.const import SERVICE_TURN_ON
from homeassistant.core import HomeAssistant, State

from ...model import WRITE_ONLY, Category, Key, Kind, Values
from .base import MappedState, Step

_RUN = MappedState(Category.SCENE, {Key(Kind.RUN): WRITE_ONLY}, {})


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read a script, a scene or a button."""
    return _RUN


def steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Run one. A script is only started, not waited for."""
    return [("press" if state.domain.endswith("button") else SERVICE_TURN_ON, {})]
