"""Keeps the device registry in step with a client's devices."""

from collections.abc import Callable, Iterator

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_URL
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..const import CONF_SYSTEM, DOMAIN, SERVE
from ..model import (
    HUB_ID,
    Added,
    Category,
    Change,
    Client,
    Device,
    Key,
    Kind,
    Removed,
    Updated,
    tell_each,
)

type ShapeListener = Callable[[str, Device | None], None]
"""Receives a device's id and the device, or None if the device was removed."""


def entity_reference(hass: HomeAssistant, entity_id: str) -> str:
    """Return an entity's registry id, which survives a rename, or else its entity id."""
    known = er.async_get(hass).async_get(entity_id)
    return known.id if known else entity_id


class DeviceRegistrySync:
    """Adds, updates and removes registry devices, and notifies the platforms."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, client: Client) -> None:
        """Look up the registries. `async_start` registers the devices."""
        self._registry = dr.async_get(hass)
        self._entities = er.async_get(hass)
        self._entry = entry
        self._client = client
        self._prefix = f"{entry.unique_id or entry.entry_id}_"
        self._hub_registry_id: str | None = None
        self._released: set[str] = set()
        self._listeners: list[ShapeListener] = []

    def identifier(self, device_id: str) -> tuple[str, str]:
        """Return a device's identifier in the device registry."""
        return DOMAIN, self._prefix + device_id

    def device_id(self, known: dr.DeviceEntry) -> str:
        """Return the gateway's id of a registered device."""
        return next(iter(known.identifiers))[1].removeprefix(self._prefix)

    def unique_id(self, device_id: str, key: Key) -> str:
        """Return the unique id of the entity for a capability."""
        return self._prefix + "_".join(filter(None, (device_id, *key)))

    def devices(self) -> Iterator[Device]:
        """Yield the devices that should have entities."""
        devices = self._client.devices.values()
        return (device for device in devices if device.id not in self._released)

    @callback
    def async_start(self) -> None:
        """Register the devices, and remove those that the gateway no longer lists."""
        for device in sorted(self.devices(), key=lambda device: device.id != HUB_ID):
            self._register(device)
            self._drop_deleted_timers(device)
        if self._client.complete:
            entry_id = self._entry.entry_id
            for known in dr.async_entries_for_config_entry(self._registry, entry_id):
                if self.device_id(known) not in self._client.devices:
                    self._registry.async_remove_device(known.id)

    @callback
    def async_listen(self, listener: ShapeListener) -> None:
        """Call a listener whenever a device may need different entities."""
        self._listeners.append(listener)

    @callback
    def async_follow(self, change: Change) -> None:
        """Apply a change to the registry, and notify the listeners."""
        device = change.device
        match change:
            case Removed():
                self._released.discard(device.id)
                self._notify(device.id, None)
                self._unregister(device)
            case Updated(old=old) if device.id not in self._released:
                if _device_info(device) != _device_info(old):
                    self._register(device)
                if old.timers is None:
                    self._drop_deleted_timers(device)
                if _shape(device) != _shape(old):
                    self._notify(device.id, device)
            case Added() | Updated() if device.online or isinstance(change, Added):
                self._released.discard(device.id)
                self._register(device)
                self._notify(device.id, device)

    @callback
    def async_release(self, known: dr.DeviceEntry) -> bool:
        """Tell whether the user may delete a device, and if so drop its entities.

        The hub and online devices cannot be deleted. A deleted device returns when it
        is next online.
        """
        device = self._client.devices.get(self.device_id(known))
        if device is None:
            return True
        if device.online or device.id == HUB_ID:
            return False
        self._released.add(device.id)
        self._notify(device.id, None)
        return True

    def _drop_deleted_timers(self, device: Device) -> None:
        """Remove the switches of timers that were deleted while the entry was unloaded."""
        if device.timers is None:
            return
        prefix = self.unique_id(device.id, Key(Kind.TIMER)) + "_"
        current = {prefix + str(timer.id) for timer in device.timers}
        for known in er.async_entries_for_config_entry(
            self._entities, self._entry.entry_id
        ):
            if known.unique_id.startswith(prefix) and known.unique_id not in current:
                self._entities.async_remove(known.entity_id)

    def _notify(self, device_id: str, device: Device | None) -> None:
        tell_each(self._listeners, device_id, device)

    def _unregister(self, device: Device) -> None:
        identifier = self.identifier(device.id)
        entry_id = self._entry.entry_id
        if known := self._registry.async_get_device_by_identifier(identifier, entry_id):
            self._registry.async_remove_device(known.id)

    def _register(self, device: Device) -> None:
        is_hub = device.id == HUB_ID
        is_service = is_hub and self._entry.data[CONF_SYSTEM] == SERVE
        known = self._registry.async_get_or_create(
            config_entry_id=self._entry.entry_id,
            identifiers={self.identifier(device.id)},
            name=device.name,
            manufacturer=device.manufacturer,
            model=device.model,
            sw_version=device.firmware,
            # Users need this serial number for the action that removes a camera.
            serial_number=device.id if device.category is Category.CAMERA else None,
            configuration_url=self._entry.data.get(CONF_URL) if is_hub else None,
            entry_type=dr.DeviceEntryType.SERVICE if is_service else None,
            suggested_area=device.room.name if device.room else None,
            via_device_id=None if is_hub else self._hub_registry_id,
        )
        if is_hub:
            self._hub_registry_id = known.id


def _device_info(device: Device) -> tuple[object, ...]:
    return device.name, device.manufacturer, device.model, device.firmware


def _shape(device: Device) -> tuple[object, ...]:
    return device.category, device.capabilities
