"""Fans."""

from typing import Any, override

from homeassistant.components.fan import (
    FanEntity,
    FanEntityDescription,
    FanEntityFeature,
)

from .entity import GatewayEntity
from .model import READ_ONLY, Category, Device, Key, Kind
from .platform_setup import platform_setup, switched

PARALLEL_UPDATES = 0


class GatewayFan(GatewayEntity, FanEntity):
    """A fan, with a speed if its channel has one."""

    is_composite = True
    descriptions = {Kind.ON_OFF: FanEntityDescription(key=Kind.ON_OFF, name=None)}

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        return switched(device, key) is Category.FAN

    @property
    @override
    def supported_features(self) -> FanEntityFeature:
        features = FanEntityFeature.TURN_ON | FanEntityFeature.TURN_OFF
        if self._can_set(Kind.SPEED):
            features |= FanEntityFeature.SET_SPEED
        return features

    @property
    @override
    def speed_count(self) -> int:
        return round(100 / ((self._has(Kind.SPEED) or READ_ONLY).step or 1))

    @property
    @override
    def is_on(self) -> bool | None:
        return self.device.flag(*self.key)

    @property
    @override
    def percentage(self) -> int | None:
        if self.is_on is False:
            return 0
        speed = self.device.number(Kind.SPEED, self.key.channel)
        return None if speed is None else round(speed)

    @override
    async def async_set_percentage(self, percentage: int) -> None:
        if percentage:
            await self._set({Kind.ON_OFF: True, Kind.SPEED: percentage})
        else:
            await self.async_turn_off()

    @override
    async def async_turn_on(
        self,
        percentage: int | None = None,
        preset_mode: str | None = None,
        **kwargs: Any,
    ) -> None:
        if percentage is None or not self._can_set(Kind.SPEED):
            await self._write({self.key: True})
        else:
            await self.async_set_percentage(percentage)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._write({self.key: False})


async_setup_entry = platform_setup(GatewayFan)
