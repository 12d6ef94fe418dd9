"""Thermostats and air conditioners."""

from typing import Any

from homeassistant.components.climate.const import (
    ATTR_CURRENT_TEMPERATURE,
    ATTR_FAN_MODE,
    ATTR_FAN_MODES,
    ATTR_HVAC_ACTION,
    ATTR_HVAC_MODE,
    ATTR_HVAC_MODES,
    ATTR_MAX_TEMP,
    ATTR_MIN_TEMP,
    ATTR_PRESET_MODE,
    ATTR_PRESET_MODES,
    ATTR_TARGET_TEMP_STEP,
    PRESET_ECO,
    PRESET_NONE,
    ClimateEntityFeature,
    HVACAction,
    HVACMode,
)
from homeassistant.const import ATTR_TEMPERATURE, STATE_UNKNOWN, UnitOfTemperature
from homeassistant.core import HomeAssistant, State
from homeassistant.util.unit_conversion import TemperatureConverter

from ...model import (
    READ_ONLY,
    WRITABLE,
    Capability,
    Category,
    HvacMode,
    Key,
    Kind,
    ThermostatMode,
    Value,
    Values,
)
from ...protocols.common.jsonio import as_list, as_number
from .base import ON_OFF, MappedState, Step, supports

_CELSIUS = UnitOfTemperature.CELSIUS
_TARGET = Key(Kind.TARGET_TEMPERATURE, ThermostatMode.MANUAL)
_THERMOSTAT = Key(Kind.THERMOSTAT_MODE)
_HVAC = Key(Kind.HVAC_MODE)
_FAN = Key(Kind.FAN_MODE)
_THERMOSTAT_MODES: dict[str, str] = {
    HVACMode.HEAT: ThermostatMode.MANUAL,
    HVACMode.AUTO: ThermostatMode.AUTO,
}
_HVAC_MODES: dict[str, str] = {HVACMode.HEAT_COOL: HvacMode.AUTO} | {
    mode.value: mode for mode in HvacMode
}
_FAN_MODES = ("low", "medium", "high", "auto")


def _modes(state: State) -> tuple[Key, dict[str, str]]:
    """Return the capability key for an entity's modes, and their model names."""
    available = [
        mode
        for mode in state.attributes.get(ATTR_HVAC_MODES) or ()
        if mode != HVACMode.OFF
    ]
    key = _HVAC
    model_names = _HVAC_MODES
    if set(available) <= set(_THERMOSTAT_MODES):
        key = _THERMOSTAT
        model_names = _THERMOSTAT_MODES
    return key, {
        mode: model_name
        for mode, model_name in model_names.items()
        if mode in available
    }


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read a climate entity, and convert its temperatures to Celsius."""
    attributes = state.attributes
    unit = hass.config.units.temperature_unit

    def celsius(name: str) -> float | None:
        if (value := as_number(attributes.get(name))) is None:
            return None
        return round(TemperatureConverter.convert(value, unit, _CELSIUS), 1)

    key, model_names = _modes(state)
    options = list(dict.fromkeys(model_names.values()))
    mode = model_names.get(state.state)
    if key == _THERMOSTAT and PRESET_ECO in as_list(attributes.get(ATTR_PRESET_MODES)):
        options.append(ThermostatMode.ECO)
        if attributes.get(ATTR_PRESET_MODE) == PRESET_ECO:
            mode = ThermostatMode.ECO
    capabilities = {
        key: Capability(writable=True, options=tuple(options)),
        Key(Kind.TEMPERATURE): READ_ONLY,
    }
    values: dict[Key, Value] = {
        key: mode,
        Key(Kind.TEMPERATURE): celsius(ATTR_CURRENT_TEMPERATURE),
    }
    if HVACMode.OFF in (attributes.get(ATTR_HVAC_MODES) or ()):
        capabilities[ON_OFF] = WRITABLE
        values[ON_OFF] = (
            None if state.state == STATE_UNKNOWN else state.state != HVACMode.OFF
        )
    if supports(state, ClimateEntityFeature.TARGET_TEMPERATURE):
        step = as_number(attributes.get(ATTR_TARGET_TEMP_STEP))
        capabilities[_TARGET] = Capability(
            writable=True,
            minimum=celsius(ATTR_MIN_TEMP),
            maximum=celsius(ATTR_MAX_TEMP),
            step=step if step and unit == _CELSIUS else 0.5,
        )
        values[_TARGET] = celsius(ATTR_TEMPERATURE)
    if key == _THERMOSTAT:
        action = attributes.get(ATTR_HVAC_ACTION)
        capabilities[Key(Kind.HEATING)] = READ_ONLY
        values[Key(Kind.HEATING)] = (
            None if action is None else action == HVACAction.HEATING
        )
    elif fans := _fan_modes(state):
        capabilities[_FAN] = Capability(writable=True, options=fans)
        fan = attributes.get(ATTR_FAN_MODE)
        values[_FAN] = fan if fan in fans else None
    return MappedState(Category.CLIMATE, capabilities, values)


def _fan_modes(state: State) -> tuple[str, ...]:
    available = state.attributes.get(ATTR_FAN_MODES) or ()
    return tuple(mode for mode in _FAN_MODES if mode in available)


def _can_leave_eco(state: State) -> bool:
    presets = state.attributes.get(ATTR_PRESET_MODES) or ()
    return (
        state.attributes.get(ATTR_PRESET_MODE) == PRESET_ECO and PRESET_NONE in presets
    )


def steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the actions for a write. The mode goes first, as targets are per mode."""
    key, model_names = _modes(state)
    wanted = values.get(key)
    result = list[Step]()
    mode: Any = next(
        (
            mode
            for mode, model_name in reversed(model_names.items())
            if model_name == wanted
        ),
        None,
    )
    # Eco is a heating mode in the model, so selecting it also turns the entity on.
    wants_on = values.get(ON_OFF) or wanted == ThermostatMode.ECO
    if values.get(ON_OFF) is False:
        result.append(("set_hvac_mode", {ATTR_HVAC_MODE: HVACMode.OFF}))
    elif mode or (wants_on and state.state == HVACMode.OFF):
        if mode is None and supports(state, ClimateEntityFeature.TURN_ON):
            result.append(("turn_on", {}))
        else:
            first = mode or next(iter(model_names), None)
            result.append(("set_hvac_mode", {ATTR_HVAC_MODE: first}))
    if wanted == ThermostatMode.ECO:
        result.append(("set_preset_mode", {ATTR_PRESET_MODE: PRESET_ECO}))
    elif key == _THERMOSTAT and mode and _can_leave_eco(state):
        result.append(("set_preset_mode", {ATTR_PRESET_MODE: PRESET_NONE}))
    if (target := as_number(values.get(_TARGET))) is not None:
        target = TemperatureConverter.convert(
            target, _CELSIUS, hass.config.units.temperature_unit
        )
        result.append(("set_temperature", {ATTR_TEMPERATURE: round(target, 1)}))
    if _FAN in values:
        result.append(("set_fan_mode", {ATTR_FAN_MODE: values[_FAN]}))
    return result
