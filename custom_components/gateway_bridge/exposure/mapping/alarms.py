"""Alarm panels."""

from homeassistant.components.alarm_control_panel.const import (
    AlarmControlPanelEntityFeature,
)
from homeassistant.core import HomeAssistant, State

from ...model import Capability, Category, Key, Kind, Security, Values
from .base import MappedState, Step, supports

FEATURES = {
    Security.ARMED_HOME: AlarmControlPanelEntityFeature.ARM_HOME,
    Security.ARMED_AWAY: AlarmControlPanelEntityFeature.ARM_AWAY,
    Security.ARMED_NIGHT: AlarmControlPanelEntityFeature.ARM_NIGHT,
}

_KEY = Key(Kind.SECURITY)
# The model's words are Home Assistant's, which has two more ways of being armed.
_MODES: dict[str, Security] = {it.value: it for it in Security} | {
    "armed_vacation": Security.ARMED_AWAY,
    "armed_custom_bypass": Security.ARMED_HOME,
}


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read a panel. While it counts down, its mode is unknown."""
    modes = (mode for mode, feature in FEATURES.items() if supports(state, feature))
    capability = Capability(writable=True, options=(Security.DISARMED, *modes))
    return MappedState(
        Category.ALARM, {_KEY: capability}, {_KEY: _MODES.get(state.state)}
    )


def steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Write a panel. One that wants a code refuses."""
    return [(f"alarm_{str(values[_KEY]).replace('armed', 'arm')}", {})]
