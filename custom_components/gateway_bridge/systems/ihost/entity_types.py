"""The entity types that an iHost can carry, and the form that they take on it."""

from dataclasses import replace

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import ATTR_DEVICE_CLASS
from homeassistant.core import State
from homeassistant.util.unit_conversion import (
    BaseUnitConverter,
    MassVolumeConcentrationConverter,
    PressureConverter,
    UnitlessRatioConverter,
)

from ...exposure import momentary
from ...exposure.supported import SupportedEntities
from ...helpers.measures import MEASURES
from ...model import Capability, Category, Device, Key, Kind
from ...protocols.ihost import wire

_NEW_DOMAINS = ("siren", "humidifier", "scene", "script", "button", "input_button")
# The other APIs serve these readings in the entity's own unit. The iHost has no units.
_CONVERSIONS: dict[object, tuple[Kind, type[BaseUnitConverter]]] = {
    SensorDeviceClass.CO2: (Kind.CO2, UnitlessRatioConverter),
    SensorDeviceClass.PM25: (Kind.PM25, MassVolumeConcentrationConverter),
    SensorDeviceClass.PRESSURE: (Kind.PRESSURE, PressureConverter),
}


def _adapt(device: Device, state: State) -> Device:
    """Turn a scene into a switch, and convert a reading to the iHost's unit."""
    if device.category is Category.SCENE:
        return momentary.as_switch(device)
    reading = device.capability(Kind.READING)
    if reading is None or reading.unit is None:
        return device
    conversion = _CONVERSIONS.get(state.attributes.get(ATTR_DEVICE_CLASS))
    if conversion is None or reading.unit not in conversion[1].VALID_UNITS:
        return device
    kind, converter = conversion
    unit = MEASURES[kind].unit
    if (value := device.number(Kind.READING)) is not None:
        value = converter.convert(value, reading.unit, unit)
    key = Key(kind)
    return replace(
        device, capabilities={key: Capability(unit=unit)}, state={key: value}
    )


THIRD_PARTY = SupportedEntities(
    carries=wire.carries,
    adapt=_adapt,
    domains=(
        *("switch", "input_boolean", "light", "fan", "cover", "valve", "climate"),
        *("sensor", "binary_sensor", "event", *_NEW_DOMAINS),
    ),
    new_domains=_NEW_DOMAINS,
    new_kinds=(Kind.ILLUMINANCE, Kind.CO2, Kind.PM25, Kind.PRESSURE),
)
"""The entities that can be published to an iHost. It accepts no third-party cameras."""
