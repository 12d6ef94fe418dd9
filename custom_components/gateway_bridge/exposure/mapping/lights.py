"""Lights."""

from typing import Any

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_MODE,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_MAX_COLOR_TEMP_KELVIN,
    ATTR_MIN_COLOR_TEMP_KELVIN,
    ATTR_RGB_COLOR,
    ATTR_SUPPORTED_COLOR_MODES,
    brightness_supported,
    color_supported,
    color_temp_supported,
)
from homeassistant.components.light.const import ColorMode
from homeassistant.const import SERVICE_TURN_OFF, SERVICE_TURN_ON
from homeassistant.core import HomeAssistant, State

from ...helpers.brightness import to_brightness, to_percent
from ...model import WRITABLE, Capability, Category, Key, Kind, Value, Values
from ...protocols.common.jsonio import as_number
from .base import ON_OFF, PERCENT, MappedState, Step, is_on

_BRIGHTNESS = Key(Kind.BRIGHTNESS)
_KELVIN = Key(Kind.COLOR_TEMPERATURE)
_COLOR = Key(Kind.COLOR)


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read a light. Its RGB colour has no value in colour temperature mode."""
    attributes = state.attributes
    modes = attributes.get(ATTR_SUPPORTED_COLOR_MODES)
    capabilities = {ON_OFF: WRITABLE}
    values: dict[Key, Value] = {ON_OFF: is_on(state)}
    if brightness_supported(modes):
        brightness = as_number(attributes.get(ATTR_BRIGHTNESS))
        capabilities[_BRIGHTNESS] = PERCENT
        values[_BRIGHTNESS] = None if brightness is None else to_percent(brightness)
    if color_temp_supported(modes):
        capabilities[_KELVIN] = Capability(
            writable=True,
            minimum=as_number(attributes.get(ATTR_MIN_COLOR_TEMP_KELVIN)),
            maximum=as_number(attributes.get(ATTR_MAX_COLOR_TEMP_KELVIN)),
        )
        values[_KELVIN] = as_number(attributes.get(ATTR_COLOR_TEMP_KELVIN))
    if color_supported(modes):
        rgb = attributes.get(ATTR_RGB_COLOR)
        shows_color = rgb and attributes.get(ATTR_COLOR_MODE) != ColorMode.COLOR_TEMP
        capabilities[_COLOR] = WRITABLE
        values[_COLOR] = (rgb[0], rgb[1], rgb[2]) if shows_color and rgb else None
    return MappedState(Category.LIGHT, capabilities, values)


def steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action for a light. Any setting but brightness 0 implies "on"."""
    percent = as_number(values.get(_BRIGHTNESS))
    if not values.get(ON_OFF, percent != 0):
        return [(SERVICE_TURN_OFF, {})]
    data: dict[str, Any] = {}
    if percent is not None:
        data[ATTR_BRIGHTNESS] = to_brightness(percent)
    if _COLOR in values:
        data[ATTR_RGB_COLOR] = values[_COLOR]
    elif _KELVIN in values:
        data[ATTR_COLOR_TEMP_KELVIN] = values[_KELVIN]
    return [(SERVICE_TURN_ON, data)]
