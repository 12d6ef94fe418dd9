"""Relays, and settings that are on or off."""

from typing import Any, override

from homeassistant.components.switch import (
    SwitchDeviceClass,
    SwitchEntity,
    SwitchEntityDescription,
)
from homeassistant.const import EntityCategory

from .entity import GatewayEntity, SettingEntity
from .model import (
    Category,
    Device,
    Irrigation,
    Key,
    Kind,
    Phrase,
    Setting,
    UnsupportedError,
)
from .platform_setup import platform_setup, switched

PARALLEL_UPDATES = 0

SETTINGS = (
    Kind.ANTI_DIRECT_BLOW,
    Kind.API_ENABLED,
    Kind.CHILD_LOCK,
    Kind.ECO,
    Kind.HORIZONTAL_SWING,
    Kind.MOTOR_REVERSE,
    Kind.MUTE,
    Kind.PAIRING,
    Kind.SCREEN_AUTO_BRIGHTNESS,
    Kind.SCREEN_AUTO_OFF,
    Kind.TIMER,
    Kind.VERTICAL_SWING,
    Kind.WINDOW_DETECTION,
)


class GatewaySwitch(GatewayEntity, SwitchEntity):
    """A switch for a writable capability that is on or off."""

    descriptions = {
        Kind.ON_OFF: SwitchEntityDescription(key=Kind.ON_OFF, name=None)
    } | {
        kind: SwitchEntityDescription(
            key=kind, translation_key=kind, entity_category=EntityCategory.CONFIG
        )
        for kind in SETTINGS
    }

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        return key.kind in SETTINGS or switched(device, key) is Category.SWITCH

    @property
    @override
    def device_class(self) -> SwitchDeviceClass | None:
        is_outlet = (
            self.key.kind is Kind.ON_OFF and self.device.category is Category.PLUG
        )
        return SwitchDeviceClass.OUTLET if is_outlet else None

    @property
    @override
    def is_on(self) -> bool | None:
        return self.device.flag(*self.key)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any] | None:
        runs_on = self.capability.runs_on
        return {"runs_on": str(runs_on)} if runs_on else None

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self._write({self.key: True})

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._write({self.key: False})

    async def async_irrigate(self, **fields: int) -> None:
        """Make a water valve open and close by itself."""
        irrigation = Key(Kind.IRRIGATION)
        with self._calling():
            if (
                self.key.kind is not Kind.ON_OFF
                or irrigation not in self.device.capabilities
            ):
                raise UnsupportedError(Phrase("irrigation"))
            await self.coordinator.client.set(
                self.device.id, {irrigation: Irrigation(**fields)}
            )


class GatewaySwitchSetting(SettingEntity, GatewaySwitch):
    """A boolean setting that the device lists."""

    descriptions = {
        Kind.SWITCH_SETTING: SwitchEntityDescription(
            key=Kind.SWITCH_SETTING, name=None, entity_category=EntityCategory.CONFIG
        )
    }
    known = (Setting.INCHING,)

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        return key.kind in cls.descriptions


async_setup_entry = platform_setup(GatewaySwitch, GatewaySwitchSetting)
