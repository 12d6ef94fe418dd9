"""Sensors and binary sensors."""

from homeassistant.components.binary_sensor import BinarySensorDeviceClass
from homeassistant.components.sensor.const import UNIT_CONVERTERS
from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
)
from homeassistant.core import HomeAssistant, State

from ...helpers.measures import DETECTIONS, KINDS_BY_UNIT, MEASURES
from ...model import READ_ONLY, Capability, Category, Key, Kind
from ...protocols.common.jsonio import as_number
from .base import MappedState, is_on

_BY_CLASS: dict[object, Kind] = {
    measure.device_class: kind for kind, measure in MEASURES.items()
}
_DETECTIONS: dict[object, Kind] = {
    device_class: kind for kind, device_class in DETECTIONS.items()
} | {
    BinarySensorDeviceClass.DOOR: Kind.CONTACT,
    BinarySensorDeviceClass.GARAGE_DOOR: Kind.CONTACT,
    BinarySensorDeviceClass.WINDOW: Kind.CONTACT,
    BinarySensorDeviceClass.PRESENCE: Kind.OCCUPANCY,
}


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read a sensor, converting from its unit to the model's."""
    device_class = state.attributes.get(ATTR_DEVICE_CLASS)
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    kind = _BY_CLASS.get(device_class) if device_class else KINDS_BY_UNIT.get(unit)
    value = as_number(state.state)
    if kind is not None:
        measure = MEASURES[kind]
        converter = UNIT_CONVERTERS.get(measure.device_class)
        if unit == measure.unit:
            return _mapped(kind, measure.unit, value)
        if converter and unit in converter.VALID_UNITS:
            if value is not None:
                value = round(converter.convert(value, unit, measure.unit), 6)
            return _mapped(kind, measure.unit, value)
    if unit or state.state in {STATE_UNKNOWN, STATE_UNAVAILABLE}:
        return _mapped(Kind.READING, unit and str(unit), value)
    return _mapped(Kind.READING, None, state.state)


def _mapped(kind: Kind, unit: str | None, value: float | str | None) -> MappedState:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return MappedState(
        Category.SENSOR, {Key(kind): Capability(unit=unit)}, {Key(kind): value}
    )


def read_binary(hass: HomeAssistant, state: State) -> MappedState:
    """Read a binary sensor."""
    key = Key(_DETECTIONS.get(state.attributes.get(ATTR_DEVICE_CLASS), Kind.DETECTED))
    return MappedState(Category.SENSOR, {key: READ_ONLY}, {key: is_on(state)})
