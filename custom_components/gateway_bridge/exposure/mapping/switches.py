"""Switches, toggles and fans."""

from homeassistant.components.fan import ATTR_PERCENTAGE, FanEntityFeature
from homeassistant.components.switch import SwitchDeviceClass
from homeassistant.const import ATTR_DEVICE_CLASS, SERVICE_TURN_OFF, SERVICE_TURN_ON
from homeassistant.core import HomeAssistant, State

from ...model import WRITABLE, Category, Key, Kind, Values
from ...protocols.common.jsonio import as_number
from .base import ON_OFF, PERCENT, MappedState, Step, is_on, supports

_SPEED = Key(Kind.SPEED)
_SWITCH = {ON_OFF: WRITABLE}
_FAN = _SWITCH | {_SPEED: PERCENT}


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read an entity that is only on or off."""
    is_plug = state.attributes.get(ATTR_DEVICE_CLASS) == SwitchDeviceClass.OUTLET
    category = Category.PLUG if is_plug else Category.SWITCH
    return MappedState(category, _SWITCH, {ON_OFF: is_on(state)})


def steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action that turns an entity on or off."""
    return [(SERVICE_TURN_ON if values[ON_OFF] else SERVICE_TURN_OFF, {})]


def read_fan(hass: HomeAssistant, state: State) -> MappedState:
    """Read a fan."""
    if not supports(state, FanEntityFeature.SET_SPEED):
        return MappedState(Category.FAN, _SWITCH, {ON_OFF: is_on(state)})
    speed = as_number(state.attributes.get(ATTR_PERCENTAGE))
    return MappedState(Category.FAN, _FAN, {ON_OFF: is_on(state), _SPEED: speed})


def fan_steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action that switches a fan or sets its speed."""
    speed = as_number(values.get(_SPEED))
    if speed is None or values.get(ON_OFF) is False:
        return steps(hass, state, values)
    # Not every fan starts when it is given a speed.
    starts = speed and not is_on(state) and supports(state, FanEntityFeature.TURN_ON)
    action = SERVICE_TURN_ON if starts else "set_percentage"
    return [(action, {ATTR_PERCENTAGE: round(speed)})]
