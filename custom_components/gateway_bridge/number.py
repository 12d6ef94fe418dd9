"""Numbers that can be set."""

from typing import override

from homeassistant.components.number import (
    NumberDeviceClass,
    NumberEntity,
    NumberEntityDescription,
    NumberMode,
)
from homeassistant.const import (
    PERCENTAGE,
    EntityCategory,
    UnitOfPower,
    UnitOfTemperature,
    UnitOfTime,
)

from .coordinator import GatewayCoordinator
from .entity import GatewayEntity, SettingEntity
from .model import Device, Key, Kind, Setting, ThermostatMode
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0

_FROST = Key(Kind.TARGET_TEMPERATURE, ThermostatMode.ECO)

NUMBERS = (
    NumberEntityDescription(key=Kind.NUMBER, name=None, mode=NumberMode.BOX),
    NumberEntityDescription(
        key=Kind.THRESHOLD,
        translation_key=Kind.THRESHOLD,
        device_class=NumberDeviceClass.POWER,
        native_unit_of_measurement=UnitOfPower.WATT,
        mode=NumberMode.BOX,
        entity_category=EntityCategory.CONFIG,
    ),
    NumberEntityDescription(
        key=Kind.AUTO_OFF,
        translation_key=Kind.AUTO_OFF,
        device_class=NumberDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.MINUTES,
        mode=NumberMode.BOX,
        entity_category=EntityCategory.CONFIG,
    ),
    NumberEntityDescription(
        key=Kind.COOKING_TIME,
        translation_key=Kind.COOKING_TIME,
        device_class=NumberDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.MINUTES,
        mode=NumberMode.BOX,
    ),
    NumberEntityDescription(
        key=Kind.LEVEL,
        translation_key=Kind.LEVEL,
        native_unit_of_measurement=PERCENTAGE,
    ),
    NumberEntityDescription(
        key=Kind.VOLUME,
        translation_key=Kind.VOLUME,
        native_unit_of_measurement=PERCENTAGE,
        entity_category=EntityCategory.CONFIG,
    ),
    NumberEntityDescription(
        key=Kind.SCREEN_BRIGHTNESS,
        translation_key=Kind.SCREEN_BRIGHTNESS,
        native_unit_of_measurement=PERCENTAGE,
        entity_category=EntityCategory.CONFIG,
    ),
    NumberEntityDescription(
        key=Kind.SCREEN_TIMEOUT,
        translation_key=Kind.SCREEN_TIMEOUT,
        device_class=NumberDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.SECONDS,
        mode=NumberMode.BOX,
        entity_category=EntityCategory.CONFIG,
    ),
)


class GatewayNumber(GatewayEntity, NumberEntity):
    """A number entity for a writable numeric capability."""

    descriptions = {Kind(description.key): description for description in NUMBERS}

    @property
    @override
    def native_min_value(self) -> float:
        limit = self.capability.minimum
        return super().native_min_value if limit is None else limit

    @property
    @override
    def native_max_value(self) -> float:
        limit = self.capability.maximum
        return super().native_max_value if limit is None else limit

    @property
    @override
    def native_step(self) -> float | None:
        return self.capability.step or super().native_step

    @property
    @override
    def native_value(self) -> float | None:
        return self.device.number(*self.key)

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self._write({self.key: value})


class GatewayNumberSetting(SettingEntity, GatewayNumber):
    """A numeric setting, with the range and unit that the device lists."""

    descriptions = {
        Kind.NUMBER_SETTING: NumberEntityDescription(
            key=Kind.NUMBER_SETTING,
            name=None,
            mode=NumberMode.BOX,
            entity_category=EntityCategory.CONFIG,
        )
    }
    known = (
        Setting.TEMPERATURE_OFFSET,
        Setting.HUMIDITY_OFFSET,
        Setting.INCHING_DELAY,
        Setting.DETECTION_INTERVAL,
        Setting.DETECTION_SENSITIVITY,
    )

    @property
    @override
    def native_unit_of_measurement(self) -> str | None:
        return self.capability.unit

    @property
    @override
    def native_step(self) -> float:
        # Home Assistant's default step depends on the range, which may be made up.
        return self.capability.step or (0.1 if (self.native_value or 0) % 1 else 1)


class GatewayFrostTemperature(GatewayNumber):
    """The target that a thermostat keeps in its eco (frost protection) mode."""

    descriptions = {
        Kind.TARGET_TEMPERATURE: NumberEntityDescription(
            key=Kind.TARGET_TEMPERATURE,
            name=None,
            device_class=NumberDeviceClass.TEMPERATURE,
            native_unit_of_measurement=UnitOfTemperature.CELSIUS,
            mode=NumberMode.BOX,
            entity_category=EntityCategory.CONFIG,
        )
    }

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        return key == _FROST and device.capabilities[key].writable

    def __init__(
        self, coordinator: GatewayCoordinator, device: Device, key: Key
    ) -> None:
        """Create the entity, which is not named after its channel."""
        super().__init__(coordinator, device, key)
        self._attr_translation_key = "frost_temperature"
        self._attr_translation_placeholders = {}

    @override
    async def async_set_native_value(self, value: float) -> None:
        # A value that was entered in °F falls between the thermostat's steps.
        if step := self.capability.step:
            value = round(round(value / step) * step, 2)
        await super().async_set_native_value(value)


async_setup_entry = platform_setup(
    GatewayNumber, GatewayNumberSetting, GatewayFrostTemperature
)
