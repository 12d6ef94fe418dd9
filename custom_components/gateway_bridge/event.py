"""Event entities for wireless buttons and for a gateway's alarm."""

from typing import override

from homeassistant.components.event import (
    EventDeviceClass,
    EventEntity,
    EventEntityDescription,
)
from homeassistant.core import callback

from .coordinator import GatewayCoordinator
from .entity import GatewayEntity
from .model import (
    Change,
    Device,
    Gesture,
    Key,
    Kind,
    Pressed,
    SupportsAlarmEvents,
    Value,
)
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0

_ALARM_STATE = "alarm_state"

# Core's standard event types, for the gestures that this integration names differently.
# A gateway reports a long press only once, so it maps to `long_press_end`. Using
# `long_press_start` would leave automations waiting for an end event.
STANDARD_TYPES: dict[str, str] = {
    Gesture.DOUBLE_PRESS: "multi_press",
    Gesture.LONG_PRESS: "long_press_end",
}


class _EventType(str):
    """A gesture's name, which also equals core's standard name for that gesture.

    An event has only one type, but users' automations match this integration's name
    and core's button triggers match the standard name. Firing a second event would run
    every automation that triggers on any event twice. The value is shown, stored and
    hashed as this integration's name.
    """

    __slots__ = ()
    __hash__ = str.__hash__

    @override
    def __eq__(self, other: object) -> bool:
        name = str(self)
        return other in (name, STANDARD_TYPES.get(name, name))

    @override
    def __ne__(self, other: object) -> bool:
        return not self == other


class GatewayButtonEvent(GatewayEntity, EventEntity):
    """Fires an event for each press that the gateway pushes."""

    descriptions = {
        Kind.PRESS: EventEntityDescription(
            key=Kind.PRESS,
            name=None,
            translation_key=Kind.PRESS,
            device_class=EventDeviceClass.BUTTON,
        )
    }

    def __init__(
        self, coordinator: GatewayCoordinator, device: Device, key: Key
    ) -> None:
        """Create the entity for one button of a device."""
        super().__init__(coordinator, device, key)
        if key.channel:
            self._attr_translation_key = "button"
        gestures = self.capability.options or tuple(Gesture)
        self._attr_event_types = [
            *(gesture.value for gesture in Gesture),
            *(name for gesture, name in STANDARD_TYPES.items() if gesture in gestures),
        ]

    @callback
    @override
    def _handle_change(self, change: Change) -> None:
        if isinstance(change, Pressed) and change.key == self.key:
            is_double = change.gesture is Gesture.DOUBLE_PRESS
            self._trigger_event(
                _EventType(change.gesture), {"press_count": 2} if is_double else None
            )
            self.async_write_ha_state()
        else:
            super()._handle_change(change)


class GatewayAlarmEvent(GatewayEntity, EventEntity):
    """Fires for each alarm event of the gateway, with the value that it carried."""

    descriptions = {
        Kind.ALARM: EventEntityDescription(
            key=Kind.ALARM, translation_key=Kind.ALARM, event_types=[_ALARM_STATE]
        )
    }

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if isinstance(client := self.coordinator.client, SupportsAlarmEvents):
            self.async_on_remove(client.subscribe_alarm(self._on_alarm))

    @callback
    def _on_alarm(self, value: Value) -> None:
        self._trigger_event(_ALARM_STATE, {"value": value})
        self.async_write_ha_state()


async_setup_entry = platform_setup(GatewayButtonEvent, GatewayAlarmEvent)
