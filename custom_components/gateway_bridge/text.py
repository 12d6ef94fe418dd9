"""Text that can be set."""

from typing import override

from homeassistant.components.text import TextEntity, TextEntityDescription

from .entity import GatewayEntity
from .model import Kind
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0


class GatewayText(GatewayEntity, TextEntity):
    """A text entity for a writable text capability."""

    descriptions = {Kind.TEXT: TextEntityDescription(key=Kind.TEXT, name=None)}

    @property
    @override
    def native_value(self) -> str | None:
        return self.device.text(*self.key)

    @override
    async def async_set_value(self, value: str) -> None:
        await self._write({self.key: value})


async_setup_entry = platform_setup(GatewayText)
