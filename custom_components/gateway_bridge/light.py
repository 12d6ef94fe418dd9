"""Lights."""

from typing import Any, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_RGB_COLOR,
    DEFAULT_MAX_KELVIN,
    DEFAULT_MIN_KELVIN,
    LightEntity,
    LightEntityDescription,
)
from homeassistant.components.light.const import ColorMode

from .entity import GatewayEntity
from .helpers.brightness import to_brightness, to_percent
from .model import READ_ONLY, Category, Color, Device, Key, Kind, LightMode, Value
from .platform_setup import platform_setup, switched

PARALLEL_UPDATES = 0

_COLOR_MODES = {Kind.COLOR_TEMPERATURE: ColorMode.COLOR_TEMP, Kind.COLOR: ColorMode.RGB}


class GatewayLight(GatewayEntity, LightEntity):
    """A light, with brightness and colour if its channel supports them."""

    is_composite = True
    descriptions = {Kind.ON_OFF: LightEntityDescription(key=Kind.ON_OFF, name=None)}

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        return switched(device, key) is Category.LIGHT

    @property
    @override
    def supported_color_modes(self) -> set[ColorMode]:
        modes = {mode for kind, mode in _COLOR_MODES.items() if self._has(kind)}
        without_color = (
            ColorMode.BRIGHTNESS if self._has(Kind.BRIGHTNESS) else ColorMode.ONOFF
        )
        return modes or {without_color}

    @property
    @override
    def color_mode(self) -> ColorMode:
        if len(modes := self.supported_color_modes) == 1:
            return modes.pop()
        current_mode = self.device.text(Kind.LIGHT_MODE, self.key.channel)
        return (
            ColorMode.RGB if current_mode == LightMode.COLOR else ColorMode.COLOR_TEMP
        )

    @property
    @override
    def is_on(self) -> bool | None:
        return self.device.flag(*self.key)

    @property
    @override
    def brightness(self) -> int | None:
        percent = self.device.number(Kind.BRIGHTNESS, self.key.channel)
        return None if percent is None else to_brightness(percent)

    @property
    @override
    def color_temp_kelvin(self) -> int | None:
        kelvin = self.device.number(Kind.COLOR_TEMPERATURE, self.key.channel)
        return None if kelvin is None else round(kelvin)

    @property
    @override
    def min_color_temp_kelvin(self) -> int:
        limit = (self._has(Kind.COLOR_TEMPERATURE) or READ_ONLY).minimum
        return round(limit or DEFAULT_MIN_KELVIN)

    @property
    @override
    def max_color_temp_kelvin(self) -> int:
        limit = (self._has(Kind.COLOR_TEMPERATURE) or READ_ONLY).maximum
        return round(limit or DEFAULT_MAX_KELVIN)

    @property
    @override
    def rgb_color(self) -> Color | None:
        color = self.device.state.get(Key(Kind.COLOR, self.key.channel))
        return color if isinstance(color, tuple) else None

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        values: dict[Kind, Value] = {Kind.ON_OFF: True}
        if ATTR_BRIGHTNESS in kwargs and self._has(Kind.BRIGHTNESS):
            values[Kind.BRIGHTNESS] = to_percent(kwargs[ATTR_BRIGHTNESS])
        if ATTR_RGB_COLOR in kwargs:
            values[Kind.COLOR] = kwargs[ATTR_RGB_COLOR]
            values |= self._values_for_mode(LightMode.COLOR)
        elif ATTR_COLOR_TEMP_KELVIN in kwargs:
            kelvin = max(kwargs[ATTR_COLOR_TEMP_KELVIN], self.min_color_temp_kelvin)
            values[Kind.COLOR_TEMPERATURE] = min(kelvin, self.max_color_temp_kelvin)
            values |= self._values_for_mode(LightMode.COLOR_TEMPERATURE)
        await self._set(values)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._write({self.key: False})

    def _values_for_mode(self, mode: LightMode) -> dict[Kind, Value]:
        """Return the values that select a mode, if the light has a mode setting."""
        modes = self._has(Kind.LIGHT_MODE) or READ_ONLY
        return (
            {Kind.LIGHT_MODE: mode} if modes.writable and mode in modes.options else {}
        )


async_setup_entry = platform_setup(GatewayLight)
