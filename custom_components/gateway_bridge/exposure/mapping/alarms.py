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
# The model uses Home Assistant's state names, but lacks these two armed states.
_MODES: dict[str, Security] = {mode.value: mode for mode in Security} | {
    "armed_vacation": Security.ARMED_AWAY,
    "armed_custom_bypass": Security.ARMED_HOME,
}


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read an alarm panel. Its mode is unknown while it is arming or pending."""
    modes = (mode for mode, feature in FEATURES.items() if supports(state, feature))
    capability = Capability(writable=True, options=(Security.DISARMED, *modes))
    return MappedState(
        Category.ALARM, {_KEY: capability}, {_KEY: _MODES.get(state.state)}
    )


def steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action for a mode. It fails on a panel that requires a code."""
    return [(f"alarm_{str(values[_KEY]).replace('armed', 'arm')}", {})]
