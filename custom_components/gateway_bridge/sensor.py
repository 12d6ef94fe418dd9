"""Sensors for measurements and other read-only values."""

from datetime import datetime
from typing import override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import PERCENTAGE, EntityCategory, UnitOfTime

from .entity import GatewayEntity
from .helpers.measures import KINDS_BY_UNIT, MEASURES
from .model import Kind
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0


def _measure(
    kind: Kind,
    state_class: SensorStateClass = SensorStateClass.MEASUREMENT,
    *,
    precision: int | None = None,
    diagnostic: bool = False,
    enabled: bool = True,
) -> SensorEntityDescription:
    """Describe a numeric sensor. Without a device class, it gets a translated name."""
    device_class, unit = MEASURES.get(kind, (None, None))
    return SensorEntityDescription(
        key=kind,
        translation_key=None if device_class else kind,
        device_class=device_class,
        native_unit_of_measurement=unit,
        state_class=state_class,
        suggested_display_precision=precision,
        entity_category=EntityCategory.DIAGNOSTIC if diagnostic else None,
        entity_registry_enabled_default=enabled,
    )


SENSORS = (
    _measure(Kind.TEMPERATURE, precision=1),
    _measure(Kind.HUMIDITY),
    _measure(Kind.BATTERY, diagnostic=True),
    _measure(Kind.SIGNAL, diagnostic=True, enabled=False),
    _measure(Kind.LINK_QUALITY, diagnostic=True, enabled=False),
    _measure(Kind.POWER, precision=1),
    _measure(Kind.VOLTAGE, precision=1),
    _measure(Kind.CURRENT, precision=2),
    _measure(Kind.ENERGY, SensorStateClass.TOTAL_INCREASING, precision=2),
    _measure(Kind.ILLUMINANCE),
    _measure(Kind.CO2),
    _measure(Kind.PM25),
    _measure(Kind.VOC_INDEX),
    _measure(Kind.SOIL_MOISTURE),
    _measure(Kind.PRESSURE),
    _measure(Kind.WIND_SPEED),
    _measure(Kind.WIND_DIRECTION, SensorStateClass.MEASUREMENT_ANGLE),
    _measure(Kind.RAINFALL),
    _measure(Kind.UV_INDEX),
    _measure(Kind.CONDUCTIVITY),
    _measure(Kind.REQUESTS, SensorStateClass.TOTAL_INCREASING, diagnostic=True),
    _measure(Kind.DENIALS, SensorStateClass.TOTAL_INCREASING, diagnostic=True),
    *(
        SensorEntityDescription(
            key=kind, translation_key=kind, device_class=SensorDeviceClass.ENUM
        )
        for kind in (
            Kind.STATUS,
            Kind.WATER_LEVEL,
            Kind.BREW_STATUS,
            Kind.LIGHT_LEVEL,
            Kind.TEMPERATURE_COMFORT,
            Kind.HUMIDITY_COMFORT,
        )
    ),
    *(
        SensorEntityDescription(
            key=kind,
            translation_key=kind,
            native_unit_of_measurement=PERCENTAGE,
            state_class=SensorStateClass.MEASUREMENT,
            entity_category=EntityCategory.DIAGNOSTIC,
        )
        for kind in (
            Kind.CPU,
            Kind.MEMORY,
            Kind.DISK,
            Kind.SIGNAL_QUALITY,
            Kind.FILTER_LIFE,
        )
    ),
    *(
        SensorEntityDescription(
            key=kind,
            translation_key=kind,
            device_class=SensorDeviceClass.DURATION,
            native_unit_of_measurement=UnitOfTime.SECONDS,
            suggested_unit_of_measurement=unit,
            suggested_display_precision=0 if unit is UnitOfTime.MINUTES else 1,
        )
        for kind, unit in (
            (Kind.ON_FOR, UnitOfTime.MINUTES),
            (Kind.COOKED_TIME, UnitOfTime.MINUTES),
            (Kind.ON_TODAY, UnitOfTime.HOURS),
            (Kind.ON_TOTAL, UnitOfTime.HOURS),
        )
    ),
    SensorEntityDescription(
        key=Kind.ENERGY_TODAY,
        translation_key=Kind.ENERGY_TODAY,
        device_class=SensorDeviceClass.ENERGY,
        native_unit_of_measurement=MEASURES[Kind.ENERGY].unit,
        state_class=SensorStateClass.TOTAL_INCREASING,
        suggested_display_precision=2,
    ),
    SensorEntityDescription(
        key=Kind.CPU_TEMPERATURE,
        translation_key=Kind.CPU_TEMPERATURE,
        device_class=SensorDeviceClass.TEMPERATURE,
        native_unit_of_measurement=MEASURES[Kind.TEMPERATURE].unit,
        state_class=SensorStateClass.MEASUREMENT,
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
    SensorEntityDescription(
        key=Kind.VERSION,
        translation_key=Kind.VERSION,
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
    SensorEntityDescription(
        key=Kind.INFO, name=None, entity_category=EntityCategory.DIAGNOSTIC
    ),
    SensorEntityDescription(
        key=Kind.UNKNOWN, name=None, entity_category=EntityCategory.DIAGNOSTIC
    ),
    SensorEntityDescription(
        key=Kind.STARTED,
        translation_key=Kind.STARTED,
        device_class=SensorDeviceClass.TIMESTAMP,
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
)


class GatewaySensor(GatewayEntity, SensorEntity):
    """A sensor for a read-only capability of a known kind."""

    descriptions = {Kind(description.key): description for description in SENSORS}

    @property
    @override
    def options(self) -> list[str] | None:
        return list(self.capability.options) or None

    @property
    @override
    def native_value(self) -> float | str | datetime | None:
        value = self.device.state.get(self.key)
        options = self.capability.options
        if options and value not in options:
            return None
        return value if isinstance(value, int | float | str | datetime) else None


class GatewayReading(GatewayEntity, SensorEntity):
    """A generic sensor, for which the gateway gives only a name and maybe a unit."""

    descriptions = {Kind.READING: SensorEntityDescription(key=Kind.READING, name=None)}

    @property
    @override
    def native_unit_of_measurement(self) -> str | None:
        return self.capability.unit

    @property
    @override
    def device_class(self) -> SensorDeviceClass | None:
        kind = KINDS_BY_UNIT.get(self.capability.unit)
        return MEASURES[kind].device_class if kind else None

    @property
    @override
    def state_class(self) -> SensorStateClass | None:
        return SensorStateClass.MEASUREMENT if self.capability.unit else None

    @property
    @override
    def native_value(self) -> float | str | None:
        number = self.device.number(*self.key)
        return (
            self.device.text(*self.key)
            if number is None and not self.capability.unit
            else number
        )


async_setup_entry = platform_setup(GatewaySensor, GatewayReading)
