"""Wireless buttons."""

from typing import override

from homeassistant.components.event import (
    EventDeviceClass,
    EventEntity,
    EventEntityDescription,
)
from homeassistant.core import callback

from .connect.coordinator import GatewayCoordinator
from .connect.entity import GatewayEntity
from .connect.platform import platform_setup
from .model import Change, Device, Gesture, Key, Kind, Pressed

PARALLEL_UPDATES = 0


class GatewayButtonEvent(GatewayEntity, EventEntity):
    """Fires on each press that the gateway reports as it happens."""

    descriptions = {
        Kind.PRESS: EventEntityDescription(
            key=Kind.PRESS,
            name=None,
            translation_key=Kind.PRESS,
            device_class=EventDeviceClass.BUTTON,
            event_types=[gesture.value for gesture in Gesture],
        )
    }

    def __init__(
        self, coordinator: GatewayCoordinator, device: Device, key: Key
    ) -> None:
        """Create the entity for one button of a device."""
        super().__init__(coordinator, device, key)
        if key.channel:
            self._attr_translation_key = "button"

    @callback
    @override
    def _handle_change(self, change: Change) -> None:
        if isinstance(change, Pressed) and change.key == self.key:
            self._trigger_event(change.gesture.value)
            self.async_write_ha_state()
        else:
            super()._handle_change(change)


async_setup_entry = platform_setup(GatewayButtonEvent)
