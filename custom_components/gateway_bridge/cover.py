"""Curtains, shades, gates and garage doors."""

from typing import Any, override

from homeassistant.components.cover import (
    ATTR_POSITION,
    CoverDeviceClass,
    CoverEntity,
    CoverEntityDescription,
    CoverEntityFeature,
)

from .entity import GatewayEntity
from .model import READ_ONLY, Category, Device, Key, Kind, Motor
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0

_CLASSES = {
    Category.COVER: CoverDeviceClass.SHADE,
    Category.CURTAIN: CoverDeviceClass.CURTAIN,
    Category.GARAGE: CoverDeviceClass.GARAGE,
    Category.GATE: CoverDeviceClass.GATE,
}


class GatewayCover(GatewayEntity, CoverEntity):
    """A cover with a motor, a position, or both."""

    is_composite = True
    descriptions = {
        kind: CoverEntityDescription(key=kind, name=None)
        for kind in (Kind.MOTOR, Kind.POSITION)
    }

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        has_motor = device.capability(Kind.MOTOR, key.channel) is not None
        return key.kind is (Kind.MOTOR if has_motor else Kind.POSITION)

    @property
    @override
    def device_class(self) -> CoverDeviceClass | None:
        return _CLASSES.get(self.capability.category or self.device.category)

    @property
    @override
    def supported_features(self) -> CoverEntityFeature:
        features = CoverEntityFeature(0)
        open_and_close = CoverEntityFeature.OPEN | CoverEntityFeature.CLOSE
        if self._can_set(Kind.MOTOR):
            features |= open_and_close | CoverEntityFeature.STOP
        if self._can_set(Kind.POSITION):
            features |= open_and_close | CoverEntityFeature.SET_POSITION
        return features

    @property
    @override
    def assumed_state(self) -> bool:
        position = self._has(Kind.POSITION)
        return position is None or not position.readable

    @property
    @override
    def current_cover_position(self) -> int | None:
        position = self.device.number(Kind.POSITION, self.key.channel)
        return None if position is None or self._step == 100 else round(position)

    @property
    @override
    def is_closed(self) -> bool | None:
        position = self.device.number(Kind.POSITION, self.key.channel)
        if not self.assumed_state:
            return None if position is None else position == 0
        # Without a readable position, go by the last motor command.
        last = self.device.text(Kind.MOTOR, self.key.channel)
        if last in {Motor.OPEN, Motor.CLOSE}:
            return last == Motor.CLOSE
        return None if position is None else position == 0

    @override
    async def async_open_cover(self, **kwargs: Any) -> None:
        await self._move(Motor.OPEN, 100)

    @override
    async def async_close_cover(self, **kwargs: Any) -> None:
        await self._move(Motor.CLOSE, 0)

    @override
    async def async_stop_cover(self, **kwargs: Any) -> None:
        await self._send_motor_command(Motor.STOP)

    @override
    async def async_set_cover_position(self, **kwargs: Any) -> None:
        position = round(kwargs[ATTR_POSITION] / self._step) * self._step
        self._assumed.pop(Key(Kind.MOTOR, self.key.channel), None)
        await self._set({Kind.POSITION: min(position, 100)})

    @property
    def _step(self) -> float:
        return (self._has(Kind.POSITION) or READ_ONLY).step or 1

    async def _move(self, command: Motor, position: int) -> None:
        if self._can_set(Kind.MOTOR):
            await self._send_motor_command(command)
        else:
            await self._set({Kind.POSITION: position})

    async def _send_motor_command(self, command: Motor) -> None:
        await self._set({Kind.MOTOR: command})
        # The motor has moved the cover, so forget the assumed position.
        if self._assumed.pop(Key(Kind.POSITION, self.key.channel), None) is not None:
            self.async_write_ha_state()


async_setup_entry = platform_setup(GatewayCover)
