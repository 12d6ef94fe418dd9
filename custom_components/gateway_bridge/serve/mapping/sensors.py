"""Sensors and binary sensors."""

from homeassistant.components.binary_sensor import BinarySensorDeviceClass
from homeassistant.components.sensor.const import UNIT_CONVERTERS
from homeassistant.const import ATTR_DEVICE_CLASS, ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import HomeAssistant, State

from ...measures import DETECTIONS, MEASURES
from ...model import READ_ONLY, Category, Key, Kind
from ...protocols.jsonio import as_number
from .base import Reading, is_on

_BY_CLASS: dict[object, Kind] = {it.device_class: kind for kind, it in MEASURES.items()}
_DETECTIONS: dict[object, Kind] = {it: kind for kind, it in DETECTIONS.items()} | {
    BinarySensorDeviceClass.DOOR: Kind.CONTACT,
    BinarySensorDeviceClass.GARAGE_DOOR: Kind.CONTACT,
    BinarySensorDeviceClass.WINDOW: Kind.CONTACT,
    BinarySensorDeviceClass.PRESENCE: Kind.OCCUPANCY,
}
# Many hand-made sensors have a telling unit and no device class.
_BY_UNIT: dict[object, Kind] = {
    "°C": Kind.TEMPERATURE,
    "°F": Kind.TEMPERATURE,
    "W": Kind.POWER,
    "kW": Kind.POWER,
}


def read(hass: HomeAssistant, state: State) -> Reading | None:
    """Read a sensor, converting from its unit to the model's."""
    device_class = state.attributes.get(ATTR_DEVICE_CLASS)
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    kind = _BY_CLASS.get(device_class) if device_class else _BY_UNIT.get(unit)
    if kind is None:
        return None
    value, measure = as_number(state.state), MEASURES[kind]
    if unit != measure.unit:
        converter = UNIT_CONVERTERS.get(measure.device_class)
        if converter is None or unit not in converter.VALID_UNITS:
            return None
        if value is not None:
            value = round(converter.convert(value, unit, measure.unit), 6)
    return Reading(Category.SENSOR, {Key(kind): READ_ONLY}, {Key(kind): value})


def read_binary(hass: HomeAssistant, state: State) -> Reading:
    """Read a binary sensor."""
    key = Key(_DETECTIONS.get(state.attributes.get(ATTR_DEVICE_CLASS), Kind.DETECTED))
    return Reading(Category.SENSOR, {key: READ_ONLY}, {key: is_on(state)})
