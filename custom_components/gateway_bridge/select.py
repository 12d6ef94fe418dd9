"""Select entities for settings with a fixed list of options."""

from typing import override

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.const import EntityCategory

from .coordinator import GatewayCoordinator
from .entity import GatewayEntity, SettingEntity
from .model import Device, Key, Kind, Setting
from .platform_setup import platform_setup

PARALLEL_UPDATES = 0

_MODE_NAMES = {
    "fanMode": "fan_mode",
    "horizontalAngle": "horizontal_angle",
    "verticalAngle": "vertical_angle",
    "thermostatMode": "control_mode",
}


class GatewaySelect(GatewayEntity, SelectEntity):
    """A select entity for a capability that has options."""

    descriptions = {
        Kind.STARTUP: SelectEntityDescription(
            key=Kind.STARTUP,
            translation_key=Kind.STARTUP,
            entity_category=EntityCategory.CONFIG,
        ),
        Kind.LIGHT_MODE: SelectEntityDescription(
            key=Kind.LIGHT_MODE, translation_key=Kind.LIGHT_MODE
        ),
        Kind.COOKING_MODE: SelectEntityDescription(
            key=Kind.COOKING_MODE, translation_key=Kind.COOKING_MODE
        ),
        Kind.MODE: SelectEntityDescription(key=Kind.MODE, name=None),
    }

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        return super().claims(device, key) and bool(device.capabilities[key].options)

    def __init__(
        self, coordinator: GatewayCoordinator, device: Device, key: Key
    ) -> None:
        """Create the entity. A mode is named after its channel, such as "Fan mode"."""
        super().__init__(coordinator, device, key)
        if key.kind is Kind.MODE:
            self._attr_translation_key = _MODE_NAMES.get(key.channel, "mode")

    @property
    @override
    def options(self) -> list[str]:
        return [str(option) for option in self.capability.options]

    @property
    @override
    def current_option(self) -> str | None:
        return self.device.text(*self.key)

    @override
    async def async_select_option(self, option: str) -> None:
        await self._write({self.key: option})


class GatewaySelectSetting(SettingEntity, GatewaySelect):
    """A setting with the options that the device lists."""

    descriptions = {
        Kind.SELECT_SETTING: SelectEntityDescription(
            key=Kind.SELECT_SETTING, name=None, entity_category=EntityCategory.CONFIG
        )
    }
    known = (Setting.INCHING_STATE, Setting.TEMPERATURE_UNIT)


async_setup_entry = platform_setup(GatewaySelect, GatewaySelectSetting)
