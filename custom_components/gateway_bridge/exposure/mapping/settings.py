"""Numbers and selects, and the helpers of the same two kinds."""

from homeassistant.const import (
    ATTR_OPTION,
    ATTR_UNIT_OF_MEASUREMENT,
    SERVICE_SELECT_OPTION,
)
from homeassistant.core import HomeAssistant, State

from ...model import Capability, Category, Key, Kind, Values
from ...protocols.common.jsonio import as_number
from .base import MappedState, Step

_NUMBER = Key(Kind.NUMBER_SETTING)
_SELECT = Key(Kind.SELECT_SETTING)


def read_number(hass: HomeAssistant, state: State) -> MappedState:
    """Read a number, in the unit that Home Assistant shows it in."""
    capability = Capability(
        writable=True,
        minimum=as_number(state.attributes.get("min")),
        maximum=as_number(state.attributes.get("max")),
        unit=state.attributes.get(ATTR_UNIT_OF_MEASUREMENT),
    )
    values = {_NUMBER: as_number(state.state)}
    return MappedState(Category.SENSOR, {_NUMBER: capability}, values)


def number_steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action that sets a number."""
    return [("set_value", {"value": values[_NUMBER]})]


def read_select(hass: HomeAssistant, state: State) -> MappedState:
    """Read a select. It is read-only while it has no options."""
    options = tuple(map(str, state.attributes.get("options") or ()))
    capability = Capability(writable=bool(options), options=options)
    values = {_SELECT: state.state if state.state in options else None}
    return MappedState(Category.SENSOR, {_SELECT: capability}, values)


def select_steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action that selects an option."""
    return [(SERVICE_SELECT_OPTION, {ATTR_OPTION: values[_SELECT]})]
