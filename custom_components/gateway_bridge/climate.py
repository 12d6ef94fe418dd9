"""Thermostats and air conditioners."""

import asyncio
from typing import TYPE_CHECKING, Any, override

from homeassistant.components.climate import ClimateEntity, ClimateEntityDescription
from homeassistant.components.climate.const import (
    ATTR_HVAC_MODE,
    DOMAIN as CLIMATE_DOMAIN,
    PRESET_ECO,
    PRESET_NONE,
    ClimateEntityFeature,
    HVACAction,
    HVACMode,
)
from homeassistant.const import ATTR_TEMPERATURE, UnitOfTemperature
from homeassistant.exceptions import ServiceValidationError

from .coordinator import GatewayCoordinator
from .entity import GatewayEntity
from .model import (
    READ_ONLY,
    Capability,
    Device,
    HeatingSchedule,
    Key,
    Kind,
    Phrase,
    ThermostatMode,
    UnsupportedError,
    Value,
)
from .platform_setup import CLIMATE_KINDS, platform_setup

PARALLEL_UPDATES = 0

_HVAC_MODES = {ThermostatMode.MANUAL: HVACMode.HEAT, ThermostatMode.AUTO: HVACMode.AUTO}
_THERMOSTAT_MODES = {hvac_mode: mode for mode, hvac_mode in _HVAC_MODES.items()}
_SCHEDULE = Key(Kind.HEATING_SCHEDULE)
_POWER = Key(Kind.ON_OFF)
_THERMOSTAT_MODE = Key(Kind.THERMOSTAT_MODE)


class GatewayClimate(GatewayEntity, ClimateEntity):
    """A climate entity. The device keeps a separate target temperature per mode."""

    is_composite = True
    descriptions = {
        kind: ClimateEntityDescription(key=kind, name=None) for kind in CLIMATE_KINDS
    }

    @classmethod
    @override
    def claims(cls, device: Device, key: Key) -> bool:
        parts = (part for part in device.capabilities if part.kind in CLIMATE_KINDS)
        return key.kind in CLIMATE_KINDS and key == min(
            parts, key=lambda part: (CLIMATE_KINDS.index(part.kind), part.channel)
        )

    def __init__(
        self, coordinator: GatewayCoordinator, device: Device, key: Key
    ) -> None:
        """Create the climate entity. A device has only one."""
        super().__init__(coordinator, device, key)
        self._attr_name = None
        self._schedule_lock = asyncio.Lock()

    @property
    def native_temperature_unit(self) -> str:
        """Return Celsius, which the model uses for all temperatures."""
        return UnitOfTemperature.CELSIUS

    @property
    def native_current_temperature(self) -> float | None:
        """Return the measured temperature."""
        return self.device.number(Kind.TEMPERATURE)

    @property
    def native_target_temperature(self) -> float | None:
        """Return the target temperature of the current mode."""
        if self._is_unknown(_THERMOSTAT_MODE):
            return None
        return self.device.number(Kind.TARGET_TEMPERATURE, self._mode)

    if not TYPE_CHECKING:
        # Home Assistant 2026.10 reads these names instead of the `native_` ones.
        temperature_unit = native_temperature_unit
        current_temperature = native_current_temperature
        target_temperature = native_target_temperature

    @property
    @override
    def supported_features(self) -> ClimateEntityFeature:
        features = ClimateEntityFeature(0)
        if self._target.writable:
            features |= ClimateEntityFeature.TARGET_TEMPERATURE
        if self._capability_of(Kind.ON_OFF).writable:
            features |= ClimateEntityFeature.TURN_ON | ClimateEntityFeature.TURN_OFF
        if self.fan_modes:
            features |= ClimateEntityFeature.FAN_MODE
        if self.preset_modes:
            features |= ClimateEntityFeature.PRESET_MODE
        return features

    @property
    @override
    def min_temp(self) -> float:
        limit = self._target.minimum
        return super().min_temp if limit is None else limit

    @property
    @override
    def max_temp(self) -> float:
        limit = self._target.maximum
        return super().max_temp if limit is None else limit

    @property
    @override
    def target_temperature_step(self) -> float | None:
        return self._target.step

    @property
    @override
    def hvac_modes(self) -> list[HVACMode]:
        modes = [
            HVACMode(mode) for mode in self._capability_of(Kind.HVAC_MODE).options
        ] or [
            hvac_mode
            for mode, hvac_mode in _HVAC_MODES.items()
            if mode in self._capability_of(Kind.THERMOSTAT_MODE).options
        ]
        off = [HVACMode.OFF] if self._capability_of(Kind.ON_OFF).writable else []
        return off + (modes or [HVACMode.HEAT])

    @property
    @override
    def hvac_mode(self) -> HVACMode | None:
        device = self.device
        if device.flag(Kind.ON_OFF) is False:
            return HVACMode.OFF
        if self._is_unknown(_POWER):
            return None
        if device.capability(Kind.HVAC_MODE):
            mode = device.text(Kind.HVAC_MODE)
            return None if mode is None else HVACMode(mode)
        if self._is_unknown(_THERMOSTAT_MODE):
            return None
        return _HVAC_MODES.get(self._mode, HVACMode.HEAT)

    @property
    @override
    def hvac_action(self) -> HVACAction | None:
        if (heating := self.device.flag(Kind.HEATING)) is None:
            return None
        if self.hvac_mode is HVACMode.OFF:
            return HVACAction.OFF
        return HVACAction.HEATING if heating else HVACAction.IDLE

    @property
    @override
    def preset_modes(self) -> list[str] | None:
        has_eco = (
            ThermostatMode.ECO in self._capability_of(Kind.THERMOSTAT_MODE).options
        )
        return [PRESET_NONE, PRESET_ECO] if has_eco else None

    @property
    @override
    def preset_mode(self) -> str | None:
        if self._is_unknown(_THERMOSTAT_MODE):
            return None
        return PRESET_ECO if self._mode is ThermostatMode.ECO else PRESET_NONE

    @property
    @override
    def fan_modes(self) -> list[str] | None:
        return list(self._capability_of(Kind.FAN_MODE).options) or None

    @property
    @override
    def fan_mode(self) -> str | None:
        return self.device.text(Kind.FAN_MODE)

    @override
    async def async_set_hvac_mode(self, hvac_mode: HVACMode) -> None:
        if values := self._values_for_mode(hvac_mode):
            await self._write(values)

    @override
    async def async_set_temperature(self, **kwargs: Any) -> None:
        values: dict[Key, Value] = {}
        if hvac_mode := kwargs.get(ATTR_HVAC_MODE):
            self._check_hvac_mode(hvac_mode)
            values = self._values_for_mode(hvac_mode)
        mode = str(values.get(_THERMOSTAT_MODE, self._mode))
        if not self._capability_of(Kind.TARGET_TEMPERATURE, mode).writable:
            # The schedule's target is read-only, so switch to manual mode first.
            mode = ThermostatMode.MANUAL
            values[_THERMOSTAT_MODE] = mode
        target = kwargs[ATTR_TEMPERATURE]
        if step := self._capability_of(Kind.TARGET_TEMPERATURE, mode).step:
            target = round(round(target / step) * step, 2)
        await self._write(values | {Key(Kind.TARGET_TEMPERATURE, mode): target})

    @override
    async def async_set_preset_mode(self, preset_mode: str) -> None:
        if preset_mode == PRESET_ECO:
            await self._write({_THERMOSTAT_MODE: ThermostatMode.ECO})
        elif self._mode is ThermostatMode.ECO:
            await self._write({_THERMOSTAT_MODE: ThermostatMode.MANUAL})

    @override
    async def async_set_fan_mode(self, fan_mode: str) -> None:
        await self._write({Key(Kind.FAN_MODE): fan_mode})

    @override
    async def async_turn_on(self) -> None:
        await self._write({_POWER: True})

    @override
    async def async_turn_off(self) -> None:
        await self._write({_POWER: False})

    def get_schedule(self) -> HeatingSchedule:
        """Return the weekly schedule, or raise if the device has none."""
        schedule = self.device.state.get(_SCHEDULE)
        with self._calling():
            if not isinstance(schedule, HeatingSchedule):
                raise UnsupportedError(Phrase("a weekly schedule"))
        return schedule

    async def async_set_schedule(self, schedule: HeatingSchedule) -> None:
        """Replace some days of the weekly schedule."""
        self.get_schedule()
        # Each change sends the whole week, so two at once would undo each other.
        async with self._schedule_lock:
            await self._write({_SCHEDULE: schedule})

    @property
    def _mode(self) -> ThermostatMode:
        return ThermostatMode(
            self.device.text(Kind.THERMOSTAT_MODE) or ThermostatMode.MANUAL
        )

    @property
    def _target(self) -> Capability:
        """Return the capability that `set_temperature` would write to."""
        target = self._capability_of(Kind.TARGET_TEMPERATURE, self._mode)
        manual = self._capability_of(Kind.TARGET_TEMPERATURE, ThermostatMode.MANUAL)
        return target if target.writable else manual

    def _check_hvac_mode(self, mode: HVACMode) -> None:
        """Raise core's error for an unsupported mode.

        Core checks the mode of `set_hvac_mode`, but not that of `set_temperature`.
        """
        if mode not in self.hvac_modes:
            raise ServiceValidationError(
                translation_domain=CLIMATE_DOMAIN,
                translation_key="not_valid_hvac_mode",
                translation_placeholders={
                    "mode": mode,
                    "modes": ", ".join(self.hvac_modes),
                },
            )

    def _is_unknown(self, key: Key) -> bool:
        device = self.device
        return key in device.capabilities and device.state.get(key) is None

    def _capability_of(self, kind: Kind, channel: str = "") -> Capability:
        return self.device.capability(kind, channel) or READ_ONLY

    def _values_for_mode(self, mode: HVACMode) -> dict[Key, Value]:
        values: dict[Key, Value] = {}
        if self._capability_of(Kind.ON_OFF).writable:
            values[_POWER] = mode != HVACMode.OFF
        if mode in self._capability_of(Kind.HVAC_MODE).options:
            values[Key(Kind.HVAC_MODE)] = str(mode)
        elif (
            _THERMOSTAT_MODES.get(mode)
            in self._capability_of(Kind.THERMOSTAT_MODE).options
        ):
            values[_THERMOSTAT_MODE] = _THERMOSTAT_MODES[mode]
        return values


async_setup_entry = platform_setup(GatewayClimate)
