"""Locks."""

from typing import Any, override

from homeassistant.components.lock import LockEntity, LockEntityDescription

from .entity import GatewayEntity
from .model import Kind
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0


class GatewayLock(GatewayEntity, LockEntity):
    """A lock."""

    descriptions = {Kind.LOCK: LockEntityDescription(key=Kind.LOCK, name=None)}

    @property
    @override
    def is_locked(self) -> bool | None:
        return self.device.flag(*self.key)

    @override
    async def async_lock(self, **kwargs: Any) -> None:
        await self._write({self.key: True})

    @override
    async def async_unlock(self, **kwargs: Any) -> None:
        await self._write({self.key: False})


async_setup_entry = platform_setup(GatewayLock)
