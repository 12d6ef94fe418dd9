"""Numbers that can be set."""

from typing import override

from homeassistant.components.number import (
    NumberDeviceClass,
    NumberEntity,
    NumberEntityDescription,
    NumberMode,
)
from homeassistant.const import PERCENTAGE, EntityCategory, UnitOfPower, UnitOfTime

from .entity import GatewayEntity
from .model import Kind
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0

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


async_setup_entry = platform_setup(GatewayNumber)
