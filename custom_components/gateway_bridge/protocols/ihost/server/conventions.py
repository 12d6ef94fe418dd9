"""Covers and thermostats, shown and commanded as the vendor's own devices are.

Clients are written against those devices. Every curtain takes a percentage and says
whether it is calibrated. A thermostat has a setpoint for each mode, and its `ECO` is
what the vendor's apps call Off.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ....model import (
    READ_ONLY,
    Capability,
    Category,
    Device,
    HvacMode,
    InvalidValueError,
    Key,
    Kind,
    Motor,
    ThermostatMode,
    Value,
)
from .. import wire

_ON_OFF = Key(Kind.ON_OFF)
_POSITION = Key(Kind.POSITION)
_MOTOR = Key(Kind.MOTOR)
_CALIBRATING = Key(Kind.CALIBRATING)
_MODE = Key(Kind.THERMOSTAT_MODE)
_HVAC = Key(Kind.HVAC_MODE)
_TARGET = Key(Kind.TARGET_TEMPERATURE, ThermostatMode.MANUAL)
_ECO_TARGET = Key(Kind.TARGET_TEMPERATURE, ThermostatMode.ECO)

_CALIBRATED = ("motor-clb", {"motorClb": "normal"})
_ENDS: Mapping[Value, Motor] = {100: Motor.OPEN, 0: Motor.CLOSE}
_HVAC_MODES: Mapping[Value, HvacMode] = {
    ThermostatMode.MANUAL: HvacMode.HEAT,
    ThermostatMode.AUTO: HvacMode.AUTO,
}


def present(device: Device, version: int) -> Device:
    """Return an entity's device with what clients expect of one of its sort."""
    if _POSITION in device.capabilities:
        return _as_curtain(device)
    # Version 2 has a category for air conditioners; version 1 has only thermostats.
    if device.category is Category.CLIMATE and (
        version == 1 or _MODE in device.capabilities
    ):
        return _as_thermostat(device)
    return device


def parse_command(
    device: Device, version: int, state: Mapping[str, Any], *, eco_is_off: bool = False
) -> dict[Key, Value]:
    """Return what a command for the presented device asks of the entity, or raise.

    With `eco_is_off`, `ECO` turns off even a thermostat that has an eco preset.
    """
    shown = present(device, version)
    if _CALIBRATING in shown.capabilities:
        # A caller may send back the state that it read, with a new percentage.
        state = dict(item for item in state.items() if item != _CALIBRATED)
    values = wire.parse_command(shown, wire.bind(shown, version), state)
    if _POSITION in values and not device.capabilities[_POSITION].writable:
        values[_MOTOR] = _motor_command(device, values.pop(_POSITION))
    if _ECO_TARGET in values:
        # In any other mode, a frost protection setting would replace the real target.
        if values.get(_MODE, shown.state[_MODE]) != ThermostatMode.ECO:
            raise InvalidValueError(
                "state.thermostat-target-setpoint.eco-mode", "set only in ECO mode"
            )
        values[_TARGET] = values.pop(_ECO_TARGET)
    if _MODE in values:
        mode = values.pop(_MODE)
        values = _mode_command(device, mode, eco_is_off) | values
    return values


def _as_curtain(device: Device) -> Device:
    position = device.capabilities[_POSITION]
    if position.writable:
        return _with(device, _CALIBRATING, READ_ONLY, False)
    # Left uncalibrated, so that Homebridge sends only 0 and 100.
    if any(command in _options(device, _MOTOR) for command in _ENDS.values()):
        position = replace(position, writable=True)
    return _with(device, _POSITION, position, device.state.get(_POSITION))


def _as_thermostat(device: Device) -> Device:
    modes, mode = _options(device, _MODE), device.state.get(_MODE)
    if _HVAC in device.capabilities:
        modes = (ThermostatMode.MANUAL,)
        if HvacMode.AUTO in _options(device, _HVAC):
            modes += (ThermostatMode.AUTO,)
        if running := device.state.get(_HVAC):
            is_auto = running == HvacMode.AUTO
            mode = ThermostatMode.AUTO if is_auto else ThermostatMode.MANUAL
    if _ON_OFF in device.capabilities and ThermostatMode.ECO not in modes:
        modes += (ThermostatMode.ECO,)
    if device.state.get(_ON_OFF) is False:
        mode = ThermostatMode.ECO
    device = _with(device, _MODE, Capability(writable=bool(modes), options=modes), mode)
    if target := device.capabilities.get(_TARGET):
        # An entity has one target, whatever its mode. Clients read the mode's own.
        for other in modes:
            if (key := Key(Kind.TARGET_TEMPERATURE, other)) != _TARGET:
                setpoint = replace(target, writable=key == _ECO_TARGET)
                device = _with(device, key, setpoint, device.state.get(_TARGET))
    return device


def _motor_command(device: Device, position: Value) -> Motor:
    """Return the command that takes a cover without a position to one of its ends."""
    offered = _options(device, _MOTOR)
    if (command := _ENDS.get(position)) is None or command not in offered:
        ends = {Motor.OPEN: "0 (open)", Motor.CLOSE: "100 (closed)"}
        expected = " or ".join(ends[end] for end in ends if end in offered)
        raise InvalidValueError("state.percentage.percentage", expected)
    return command


def _mode_command(device: Device, mode: Value, eco_is_off: bool) -> dict[Key, Value]:
    is_own = mode in _options(device, _MODE)
    can_stop = _ON_OFF in device.capabilities
    if mode == ThermostatMode.ECO and can_stop and (eco_is_off or not is_own):
        return {_ON_OFF: False}
    if is_own:
        return {_MODE: mode}
    if (hvac := _HVAC_MODES[mode]) in _options(device, _HVAC):
        return {_HVAC: hvac}
    # It cannot heat, so manual operation is its first mode other than automatic.
    others = (own for own in _options(device, _HVAC) if own != HvacMode.AUTO)
    return {_HVAC: next(others, HvacMode.AUTO)}


def _options(device: Device, key: Key) -> tuple[str, ...]:
    return device.capabilities.get(key, READ_ONLY).options


def _with(device: Device, key: Key, capability: Capability, value: Value) -> Device:
    return replace(
        device,
        capabilities={**device.capabilities, key: capability},
        state={**device.state, key: value},
    )
