"""The device class and unit of each measurement, for connections and served APIs."""

from collections.abc import Mapping
from typing import NamedTuple

from homeassistant.components.binary_sensor import BinarySensorDeviceClass
from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import (
    DEGREE,
    LIGHT_LUX,
    PERCENTAGE,
    SIGNAL_STRENGTH_DECIBELS_MILLIWATT,
    UnitOfConductivity,
    UnitOfDensity,
    UnitOfElectricCurrent,
    UnitOfElectricPotential,
    UnitOfEnergy,
    UnitOfPower,
    UnitOfPressure,
    UnitOfRatio,
    UnitOfSpeed,
    UnitOfTemperature,
    UnitOfVolumetricFlux,
)

from ..model import Kind


class Measure(NamedTuple):
    """Home Assistant's device class and unit for one kind of measurement."""

    device_class: SensorDeviceClass
    unit: str


# fmt: off
MEASURES: Mapping[Kind, Measure] = {
    Kind.BATTERY: Measure(SensorDeviceClass.BATTERY, PERCENTAGE),
    Kind.CO2: Measure(SensorDeviceClass.CO2, UnitOfRatio.PARTS_PER_MILLION),
    Kind.CONDUCTIVITY: Measure(SensorDeviceClass.CONDUCTIVITY, UnitOfConductivity.MILLISIEMENS_PER_CM),
    Kind.CURRENT: Measure(SensorDeviceClass.CURRENT, UnitOfElectricCurrent.AMPERE),
    Kind.ENERGY: Measure(SensorDeviceClass.ENERGY, UnitOfEnergy.KILO_WATT_HOUR),
    Kind.HUMIDITY: Measure(SensorDeviceClass.HUMIDITY, PERCENTAGE),
    Kind.ILLUMINANCE: Measure(SensorDeviceClass.ILLUMINANCE, LIGHT_LUX),
    Kind.PM25: Measure(SensorDeviceClass.PM25, UnitOfDensity.MICROGRAMS_PER_CUBIC_METER),
    Kind.POWER: Measure(SensorDeviceClass.POWER, UnitOfPower.WATT),
    Kind.PRESSURE: Measure(SensorDeviceClass.ATMOSPHERIC_PRESSURE, UnitOfPressure.HPA),
    Kind.RAINFALL: Measure(SensorDeviceClass.PRECIPITATION_INTENSITY, UnitOfVolumetricFlux.MILLIMETERS_PER_HOUR),
    Kind.SIGNAL: Measure(SensorDeviceClass.SIGNAL_STRENGTH, SIGNAL_STRENGTH_DECIBELS_MILLIWATT),
    Kind.SOIL_MOISTURE: Measure(SensorDeviceClass.MOISTURE, PERCENTAGE),
    Kind.TEMPERATURE: Measure(SensorDeviceClass.TEMPERATURE, UnitOfTemperature.CELSIUS),
    Kind.VOLTAGE: Measure(SensorDeviceClass.VOLTAGE, UnitOfElectricPotential.VOLT),
    Kind.WIND_DIRECTION: Measure(SensorDeviceClass.WIND_DIRECTION, DEGREE),
    Kind.WIND_SPEED: Measure(SensorDeviceClass.WIND_SPEED, UnitOfSpeed.METERS_PER_SECOND),
}
# fmt: on

KINDS_BY_UNIT: Mapping[object, Kind] = {
    UnitOfTemperature.CELSIUS: Kind.TEMPERATURE,
    UnitOfTemperature.FAHRENHEIT: Kind.TEMPERATURE,
    UnitOfPower.WATT: Kind.POWER,
    UnitOfPower.KILO_WATT: Kind.POWER,
}
"""The kind that a unit implies, for sensors without a device class."""

DETECTIONS: Mapping[Kind, BinarySensorDeviceClass] = {
    Kind.CONTACT: BinarySensorDeviceClass.OPENING,
    Kind.GAS: BinarySensorDeviceClass.GAS,
    Kind.LEAK: BinarySensorDeviceClass.MOISTURE,
    Kind.MOTION: BinarySensorDeviceClass.MOTION,
    Kind.OCCUPANCY: BinarySensorDeviceClass.OCCUPANCY,
    Kind.SMOKE: BinarySensorDeviceClass.SMOKE,
    Kind.TAMPER: BinarySensorDeviceClass.TAMPER,
}
