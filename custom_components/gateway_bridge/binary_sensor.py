"""Binary sensors for detectors, and for the connection to a gateway."""

from typing import override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.core import callback

from .const import CONF_SYSTEM, SERVE
from .coordinator import GatewayEntry
from .entity import GatewayEntity, stands_for_entry
from .helpers.measures import DETECTIONS
from .model import Category, Change, Device, Key, Kind, Updated
from .platform_setup import platform_setup, switched

PARALLEL_UPDATES = 0

BINARY_SENSORS = (
    *(
        BinarySensorEntityDescription(
            key=kind,
            device_class=device_class,
            entity_category=EntityCategory.DIAGNOSTIC if kind is Kind.TAMPER else None,
        )
        for kind, device_class in DETECTIONS.items()
    ),
    BinarySensorEntityDescription(key=Kind.ON_OFF, name=None),
    BinarySensorEntityDescription(key=Kind.DETECTED, name=None),
    BinarySensorEntityDescription(key=Kind.LEFT_OPEN, translation_key=Kind.LEFT_OPEN),
    BinarySensorEntityDescription(
        key=Kind.CALIBRATING,
        translation_key=Kind.CALIBRATING,
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
)


class GatewayBinarySensor(GatewayEntity, BinarySensorEntity):
    """A binary sensor for a read-only capability that is true or false."""

    descriptions = {
        Kind(description.key): description for description in BINARY_SENSORS
    }

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        return super().claims(device, key) and switched(device, key) in {
            None,
            Category.SENSOR,
        }

    @property
    @override
    def is_on(self) -> bool | None:
        return self.device.flag(*self.key)


class GatewayReachability(GatewayEntity, BinarySensorEntity):
    """Shows whether a gateway or plug responds, so it stays available in an outage."""

    descriptions = {
        Kind.REACHABLE: BinarySensorEntityDescription(
            key=Kind.REACHABLE,
            device_class=BinarySensorDeviceClass.CONNECTIVITY,
            entity_category=EntityCategory.DIAGNOSTIC,
        )
    }

    @classmethod
    @override
    def keys_for(cls, entry: GatewayEntry, device: Device) -> list[Key]:
        if entry.data[CONF_SYSTEM] != SERVE and stands_for_entry(entry, device):
            return [Key(Kind.REACHABLE)]
        return []

    @property
    @override
    def available(self) -> bool:
        return True

    @property
    @override
    def is_on(self) -> bool:
        return self.coordinator.last_update_success and self.device.online

    @callback
    @override
    def _handle_change(self, change: Change) -> None:
        if isinstance(change, Updated) and change.device.online != change.old.online:
            self.async_write_ha_state()


async_setup_entry = platform_setup(GatewayBinarySensor, GatewayReachability)
