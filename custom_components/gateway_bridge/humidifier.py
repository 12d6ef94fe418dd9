"""Humidifiers."""

from typing import Any, override

from homeassistant.components.humidifier import (
    HumidifierDeviceClass,
    HumidifierEntity,
    HumidifierEntityDescription,
)
from homeassistant.components.humidifier.const import HumidifierEntityFeature
from homeassistant.core import callback

from .entity import GatewayEntity
from .model import READ_ONLY, Change, Device, Key, Kind, Updated
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0

_OFF = "off"


class GatewayHumidifier(GatewayEntity, HumidifierEntity):
    """A humidifier. Its modes are its fan's speeds, and it is off when the fan is."""

    is_composite = True
    descriptions = {
        Kind.TARGET_HUMIDITY: HumidifierEntityDescription(
            key=Kind.TARGET_HUMIDITY,
            name=None,
            translation_key="humidifier",
            device_class=HumidifierDeviceClass.HUMIDIFIER,
        )
    }
    _attr_supported_features = HumidifierEntityFeature.MODES
    _last_mode: str | None = None

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        return key == Key(Kind.TARGET_HUMIDITY)

    @property
    @override
    def available_modes(self) -> list[str]:
        options = (self._has(Kind.FAN_MODE) or READ_ONLY).options
        return [option for option in options if option != _OFF]

    @property
    @override
    def is_on(self) -> bool | None:
        speed = self.device.text(Kind.FAN_MODE)
        return None if speed is None else speed != _OFF

    @property
    @override
    def mode(self) -> str | None:
        return self.device.text(Kind.FAN_MODE) if self.is_on else self._last_mode

    @property
    @override
    def current_humidity(self) -> float | None:
        return self.device.number(Kind.HUMIDITY)

    @property
    @override
    def target_humidity(self) -> float | None:
        return self.device.number(*self.key)

    @property
    @override
    def min_humidity(self) -> float:
        return self.capability.minimum or super().min_humidity

    @property
    @override
    def max_humidity(self) -> float:
        return self.capability.maximum or super().max_humidity

    @override
    async def async_set_humidity(self, humidity: int) -> None:
        await self._write({self.key: humidity})

    @override
    async def async_set_mode(self, mode: str) -> None:
        await self._set({Kind.FAN_MODE: mode})

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        modes = self.available_modes
        await self.async_set_mode(self.mode or modes[len(modes) // 2])

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_set_mode(_OFF)

    @callback
    @override
    def _handle_change(self, change: Change) -> None:
        if isinstance(change, Updated):
            speed = change.old.text(Kind.FAN_MODE)
            if speed in self.available_modes:
                self._last_mode = speed
        super()._handle_change(change)


async_setup_entry = platform_setup(GatewayHumidifier)
