"""Buttons for one-off commands, such as running a macro or restarting."""

from typing import override

from homeassistant.components.button import (
    ButtonDeviceClass,
    ButtonEntity,
    ButtonEntityDescription,
)
from homeassistant.const import EntityCategory

from .entity import GatewayEntity
from .model import Kind
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0

BUTTONS = (
    ButtonEntityDescription(key=Kind.RUN, name=None),
    ButtonEntityDescription(key=Kind.BREW, translation_key=Kind.BREW),
    ButtonEntityDescription(
        key=Kind.FILTER_RESET,
        translation_key=Kind.FILTER_RESET,
        entity_category=EntityCategory.CONFIG,
    ),
    ButtonEntityDescription(key=Kind.REMOTE_KEY, translation_key=Kind.REMOTE_KEY),
    ButtonEntityDescription(key=Kind.SCREEN_WAKE, translation_key=Kind.SCREEN_WAKE),
    ButtonEntityDescription(
        key=Kind.IDENTIFY,
        device_class=ButtonDeviceClass.IDENTIFY,
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
    ButtonEntityDescription(
        key=Kind.POLL,
        translation_key=Kind.POLL,
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=False,
    ),
    ButtonEntityDescription(
        key=Kind.THRESHOLD_RESET,
        translation_key=Kind.THRESHOLD_RESET,
        entity_category=EntityCategory.CONFIG,
    ),
    ButtonEntityDescription(
        key=Kind.RESTART,
        device_class=ButtonDeviceClass.RESTART,
        entity_category=EntityCategory.CONFIG,
    ),
)


class GatewayButton(GatewayEntity, ButtonEntity):
    """A button for a write-only capability."""

    descriptions = {Kind(description.key): description for description in BUTTONS}

    @property
    @override
    def assumed_state(self) -> bool:
        return False

    @override
    async def async_press(self) -> None:
        await self._write({self.key: True})


async_setup_entry = platform_setup(GatewayButton)
