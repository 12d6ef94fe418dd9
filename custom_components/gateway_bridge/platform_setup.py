"""The `async_setup_entry` that all entity platforms share."""

from collections.abc import Awaitable, Callable

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)

from .const import DOMAIN
from .coordinator import GatewayEntry
from .entity import GatewayEntity
from .model import Category, Device, Key, Kind

type PlatformSetup = Callable[
    [HomeAssistant, GatewayEntry, AddConfigEntryEntitiesCallback], Awaitable[None]
]

_LIGHT_KINDS = (Kind.BRIGHTNESS, Kind.COLOR_TEMPERATURE, Kind.COLOR)
CLIMATE_KINDS = (Kind.THERMOSTAT_MODE, Kind.HVAC_MODE, Kind.TARGET_TEMPERATURE)


def switched(device: Device, key: Key) -> Category | None:
    """Return what an on/off capability switches, which decides its platform."""
    if key.kind is not Kind.ON_OFF:
        return None
    capability, category = device.capabilities[key], device.category_of(key)
    if not capability.writable:
        return Category.SENSOR
    if category is Category.LIGHT or any(
        device.capability(kind, key.channel) for kind in _LIGHT_KINDS
    ):
        return Category.LIGHT
    if category is Category.FAN and (capability.category or not key.channel):
        return Category.FAN
    if not key.channel and any(
        other.kind in CLIMATE_KINDS for other in device.capabilities
    ):
        return Category.CLIMATE
    return Category.SWITCH


def platform_setup(*classes: type[GatewayEntity]) -> PlatformSetup:
    """Return a set-up that gives an entity to each capability that a class claims.

    Entities are then added and removed as devices and capabilities come and go.
    """

    async def async_setup_entry(
        hass: HomeAssistant,
        entry: GatewayEntry,
        async_add_entities: AddConfigEntryEntitiesCallback,
    ) -> None:
        coordinator = entry.runtime_data
        inventory = coordinator.inventory
        registry = er.async_get(hass)
        domain = async_get_current_platform().domain
        claimed: dict[str, set[Key]] = {}

        def new_entities(device_id: str, device: Device | None) -> list[GatewayEntity]:
            previous = claimed.pop(device_id, set())
            if device is None:
                return []
            wanted = {
                key: cls for cls in classes for key in cls.keys_for(entry, device)
            }
            if wanted:
                claimed[device_id] = set(wanted)
            for key in previous - wanted.keys():
                unique_id = inventory.unique_id(device_id, key)
                if entity_id := registry.async_get_entity_id(domain, DOMAIN, unique_id):
                    registry.async_remove(entity_id)
            return [
                cls(coordinator, device, key)
                for key, cls in wanted.items()
                if key not in previous
            ]

        @callback
        def follow(device_id: str, device: Device | None) -> None:
            if entities := new_entities(device_id, device):
                async_add_entities(entities)

        inventory.async_listen(follow)
        async_add_entities(
            [
                entity
                for device in inventory.devices()
                for entity in new_entities(device.id, device)
            ]
        )

    return async_setup_entry
