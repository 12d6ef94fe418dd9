"""Covers and valves. In Home Assistant and in the model, 100 is open."""

from homeassistant.components.cover import (
    ATTR_CURRENT_POSITION,
    ATTR_POSITION,
    CoverDeviceClass,
    CoverEntityFeature,
)
from homeassistant.components.valve import ValveEntityFeature
from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    STATE_CLOSED,
    STATE_CLOSING,
    STATE_OPEN,
    STATE_OPENING,
)
from homeassistant.core import HomeAssistant, State

from ...model import WRITABLE, Capability, Category, Key, Kind, Motor, Values
from ...protocols.common.jsonio import as_number
from .base import ON_OFF, PERCENT, MappedState, Step, supports

_MOTOR = Key(Kind.MOTOR)
_POSITION = Key(Kind.POSITION)
_OPEN_OR_CLOSED = Capability(step=100)
_CATEGORIES = {
    CoverDeviceClass.CURTAIN: Category.CURTAIN,
    CoverDeviceClass.GARAGE: Category.GARAGE,
    CoverDeviceClass.GATE: Category.GATE,
}
# Valves use the same feature flags as covers.
_COMMANDS = {
    Motor.OPEN: CoverEntityFeature.OPEN,
    Motor.CLOSE: CoverEntityFeature.CLOSE,
    Motor.STOP: CoverEntityFeature.STOP,
}
_MOVING = {STATE_OPENING: Motor.OPEN, STATE_CLOSING: Motor.CLOSE}
_IS_OPEN = {
    STATE_OPEN: True,
    STATE_OPENING: True,
    STATE_CLOSING: True,
    STATE_CLOSED: False,
}


def read_cover(hass: HomeAssistant, state: State) -> MappedState:
    """Read a cover."""
    device_class = state.attributes.get(ATTR_DEVICE_CLASS)
    category = next(
        (
            match
            for cover_class, match in _CATEGORIES.items()
            if cover_class == device_class
        ),
        Category.COVER,
    )
    return _read(state, category)


def read_valve(hass: HomeAssistant, state: State) -> MappedState:
    """Read a valve: as a cover if it takes a position, else as a switch."""
    if supports(state, ValveEntityFeature.SET_POSITION):
        return _read(state, Category.VALVE)
    is_open = _IS_OPEN.get(state.state) if state.state != STATE_CLOSING else False
    return MappedState(Category.VALVE, {ON_OFF: WRITABLE}, {ON_OFF: is_open})


def cover_steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action for a cover, or for a valve that takes a position.

    A position takes priority over a motor command. Callers may send back the state that
    they read with a new position, and that state still has the idle motor's `stop`.
    """
    if (position := as_number(values.get(_POSITION))) is None:
        return [(f"{values[_MOTOR]}_{state.domain}", {})]
    return [(f"set_{state.domain}_position", {ATTR_POSITION: round(position)})]


def valve_steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action for a valve."""
    if ON_OFF in values:
        values = {_MOTOR: Motor.OPEN if values[ON_OFF] else Motor.CLOSE}
    return cover_steps(hass, state, values)


def _read(state: State, category: Category) -> MappedState:
    is_open = _IS_OPEN.get(state.state)
    position = as_number(state.attributes.get(ATTR_CURRENT_POSITION))
    if position is None and is_open is not None:
        position = 100 if is_open else 0
    can_position = supports(state, CoverEntityFeature.SET_POSITION)
    capabilities = {_POSITION: PERCENT if can_position else _OPEN_OR_CLOSED}
    if commands := tuple(
        command for command, bit in _COMMANDS.items() if supports(state, bit)
    ):
        capabilities[_MOTOR] = Capability(writable=True, options=commands)
    motor = _MOVING.get(state.state, Motor.STOP)
    return MappedState(category, capabilities, {_POSITION: position, _MOTOR: motor})
