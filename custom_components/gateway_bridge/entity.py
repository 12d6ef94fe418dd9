"""The base of every entity: identity, name, availability and writing."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import ClassVar, override

from homeassistant.core import callback
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .coordinator import GatewayCoordinator, GatewayEntry
from .helpers.errors import translate_errors
from .model import (
    HUB_ID,
    READ_ONLY,
    Capability,
    Change,
    Device,
    Key,
    Kind,
    Setting,
    UnauthorizedError,
    Updated,
    Value,
)


def stands_for_entry(entry: GatewayEntry, device: Device) -> bool:
    """Tell whether a device is the gateway itself, or a directly connected plug."""
    return device.id in {HUB_ID, entry.unique_id}


class GatewayEntity(CoordinatorEntity[GatewayCoordinator]):
    """Shows one capability, and perhaps others of the same channel."""

    _attr_has_entity_name = True

    descriptions: ClassVar[Mapping[Kind, EntityDescription]]
    is_composite: ClassVar[bool] = False
    """Whether the entity also shows the values of capabilities other than its own."""

    @classmethod
    def claims(cls, device: Device, key: Key) -> bool:
        """Tell whether a capability gets an entity of this class."""
        return key.kind in cls.descriptions

    @classmethod
    def keys_for(cls, entry: GatewayEntry, device: Device) -> list[Key]:
        """Return the key of each entity of this class that a device gets."""
        return [key for key in device.capabilities if cls.claims(device, key)]

    def __init__(
        self, coordinator: GatewayCoordinator, device: Device, key: Key
    ) -> None:
        """Create the entity for a capability."""
        super().__init__(coordinator)
        self.key = key
        self.entity_description = self.descriptions[key.kind]
        self._last_seen = device
        self._assumed: dict[Key, Value] = {}
        inventory = coordinator.inventory
        self._attr_unique_id = inventory.unique_id(device.id, key)
        self._attr_device_info = DeviceInfo(
            identifiers={inventory.identifier(device.id)}
        )
        if not self.capability.enabled:
            self._attr_entity_registry_enabled_default = False
        self._is_main = self.entity_description.name is None
        if self._is_main and key.channel and not self.capability.category:
            self._attr_translation_key = "channel"
            self._attr_translation_placeholders = {"channel": key.channel}

    @property
    def device(self) -> Device:
        """Return the device, with the last written value of each unreadable capability."""
        devices = self.coordinator.client.devices
        device = devices.get(self._last_seen.id, self._last_seen)
        self._last_seen = device
        return device.with_state(self._assumed) if self._assumed else device

    @property
    def capability(self) -> Capability:
        """Return the entity's own capability."""
        return self.device.capabilities.get(self.key, READ_ONLY)

    @property
    @override
    def name(self) -> str | None:
        """Name the entity after its channel too, where it has one."""
        name = super().name
        name = name if isinstance(name, str) else None
        label = self.capability.label
        if self._is_main:
            return label or name
        channel = f"({label})" if name and label else label or self.key.channel
        return " ".join(filter(None, (name, channel))) or None

    @property
    @override
    def available(self) -> bool:
        device = self.coordinator.client.devices.get(self._last_seen.id)
        return super().available and device is not None and device.online

    @property
    @override
    def assumed_state(self) -> bool:
        return not self.capability.readable

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            self.coordinator.async_watch(self.device.id, self._handle_change)
        )

    @callback
    def _handle_change(self, change: Change) -> None:
        if (
            isinstance(change, Updated)
            and self.key in change.device.capabilities
            and (self.is_composite or change.touches(self.key))
        ):
            self.async_write_ha_state()

    def _has(self, kind: Kind) -> Capability | None:
        """Return another capability of the entity's channel."""
        return self.device.capability(kind, self.key.channel)

    def _can_set(self, kind: Kind) -> bool:
        return (capability := self._has(kind)) is not None and capability.writable

    async def _set(self, values: Mapping[Kind, Value]) -> None:
        """Write capabilities of the entity's channel."""
        channel = self.key.channel
        await self._write({Key(kind, channel): value for kind, value in values.items()})

    async def _write(self, values: Mapping[Key, Value]) -> None:
        device = self.device
        with self._calling():
            await self.coordinator.client.set(device.id, values)
        if assumed := {
            key: value
            for key, value in values.items()
            if not device.capabilities[key].readable
        }:
            self._assumed |= assumed
            self.async_write_ha_state()

    @property
    def _name_in_errors(self) -> str:
        """Name the device, its timer, macro or channel, and the gateway it is behind."""
        title = self.coordinator.config_entry.title
        device = self.device
        renamed = self.device_entry.name_by_user if self.device_entry else None
        is_gateway = stands_for_entry(self.coordinator.config_entry, device)
        name = renamed or (title if is_gateway else device.name)
        if label := self.capability.label:
            name = f'{name} "{label}"'
        return name if is_gateway else f"{name} ({title})"

    @contextmanager
    def _calling(self) -> Iterator[None]:
        """Translate gateway errors, and start reauth if the credentials were refused."""
        with translate_errors(self._name_in_errors):
            try:
                yield
            except UnauthorizedError:
                self.coordinator.config_entry.async_start_reauth(self.hass)
                raise


class SettingEntity(GatewayEntity):
    """Shows a setting that the device describes. A known one has a translated name."""

    known: ClassVar[tuple[Setting, ...]]
    """The known settings that this platform shows."""

    def __init__(
        self, coordinator: GatewayCoordinator, device: Device, key: Key
    ) -> None:
        """Create the entity for a setting."""
        super().__init__(coordinator, device, key)
        self._attr_translation_placeholders = {}
        self._attr_translation_key = (
            str(key.channel) if key.channel in self.known else None
        )
