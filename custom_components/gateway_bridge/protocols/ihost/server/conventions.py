"""Making covers and thermostats behave like the vendor's own devices.

Callers are written for those devices. Every vendor curtain takes a percentage and
reports whether it is calibrated. A vendor thermostat has a setpoint for each mode, and
the vendor's apps show its `ECO` mode as Off.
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
    UnsupportedError,
    Value,
    Values,
)
from .. import wire
from ..wire.shapes import Layout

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


def present(device: Device, version: int, layout: Layout | None = None) -> Device:
    """Return a device with the capabilities that callers expect of its type.

    `layout` is that of an imported device.
    """
    if layout and _MODE in layout.bindings:
        # If the old thermostat had a `power` of its own, ECO did not stand for off.
        return _as_thermostat(device, off_is_eco=_ON_OFF not in layout.bindings)
    if _POSITION in device.capabilities:
        return _as_curtain(device)
    # Version 2 has a category for air conditioners; version 1 has only thermostats.
    if device.category is Category.CLIMATE and (
        version == 1 or _MODE in device.capabilities
    ):
        return _as_thermostat(device)
    return device


def bind(shown: Device, version: int, layout: Layout | None) -> wire.Bindings:
    """Return the bindings for the result of `present`."""
    return layout.bind(shown, version) if layout else wire.bind(shown, version)


def parse_command(
    device: Device,
    version: int,
    state: Mapping[str, Any],
    *,
    eco_is_off: bool = False,
    layout: Layout | None = None,
) -> dict[Key, Value]:
    """Turn a command for the result of `present` into values for the entity.

    With `eco_is_off`, `ECO` turns the thermostat off even if it has an eco preset.
    """
    shown = present(device, version, layout)
    if _CALIBRATING in shown.capabilities:
        # A caller may send back the state that it read, with a new percentage.
        state = dict(item for item in state.items() if item != _CALIBRATED)
    values = wire.parse_command(shown, bind(shown, version, layout), state)
    if layout:
        _check_imported(device, shown, values)
    if _POSITION in values and not device.capabilities[_POSITION].writable:
        values[_MOTOR] = _motor_command(device, values.pop(_POSITION))
    if _ECO_TARGET in values and _ECO_TARGET not in device.capabilities:
        # The entity has only one target. Outside ECO mode, a frost protection
        # temperature would overwrite the normal one.
        if values.get(_MODE, shown.state[_MODE]) != ThermostatMode.ECO:
            raise InvalidValueError(
                "state.thermostat-target-setpoint.eco-mode", "set only in ECO mode"
            )
        is_off = device.state.get(_ON_OFF) is False
        has_eco = ThermostatMode.ECO in _options(device, _MODE)
        if not eco_is_off and (not has_eco or (is_off and _MODE not in values)):
            # Here ECO only stands for off, so nothing would keep this temperature.
            raise InvalidValueError(
                "state.thermostat-target-setpoint.eco-mode",
                "left out: this thermostat is off in ECO mode, without frost protection",
            )
        values[_TARGET] = values.pop(_ECO_TARGET)
    if _MODE in values:
        mode = values.pop(_MODE)
        values = _mode_command(device, mode, eco_is_off) | values
    return values


def _check_imported(device: Device, shown: Device, values: Values) -> None:
    """Refuse what the old device could do, but its entities cannot."""
    for key, value in values.items():
        if (capability := shown.capabilities.get(key)) is None:
            raise UnsupportedError(f"no entity of this device provides its {key.kind}")
        capability.check(key, value)
    mode = values.get(_MODE, device.state.get(_MODE))
    if _TARGET in values and mode == ThermostatMode.ECO:
        # The entity has one target, which is now the frost protection temperature.
        raise InvalidValueError(
            "state.thermostat-target-setpoint.manual-mode", "set only outside ECO mode"
        )


def _as_curtain(device: Device) -> Device:
    position = device.capabilities[_POSITION]
    if position.writable:
        if _CALIBRATING in device.capabilities:
            return device
        return _with_capability(device, _CALIBRATING, READ_ONLY, False)
    # Do not report it as calibrated. Homebridge then sends only 0 and 100.
    if any(command in _options(device, _MOTOR) for command in _ENDS.values()):
        position = replace(position, writable=True)
    return _with_capability(device, _POSITION, position, device.state.get(_POSITION))


def _as_thermostat(device: Device, *, off_is_eco: bool = True) -> Device:
    modes = _options(device, _MODE)
    mode = device.state.get(_MODE)
    if _HVAC in device.capabilities:
        modes = (ThermostatMode.MANUAL,)
        if HvacMode.AUTO in _options(device, _HVAC):
            modes += (ThermostatMode.AUTO,)
        if running := device.state.get(_HVAC):
            is_auto = running == HvacMode.AUTO
            mode = ThermostatMode.AUTO if is_auto else ThermostatMode.MANUAL
    if _ON_OFF in device.capabilities and ThermostatMode.ECO not in modes:
        modes += (ThermostatMode.ECO,)
    if off_is_eco and device.state.get(_ON_OFF) is False:
        mode = ThermostatMode.ECO
    device = _with_capability(
        device, _MODE, Capability(writable=bool(modes), options=modes), mode
    )
    if target := device.capabilities.get(_TARGET):
        # Callers read the setpoint of the current mode. An entity has only one target,
        # so show that target for every mode.
        for other in modes:
            if (key := Key(Kind.TARGET_TEMPERATURE, other)) not in device.capabilities:
                setpoint = replace(target, writable=key == _ECO_TARGET)
                device = _with_capability(
                    device, key, setpoint, device.state.get(_TARGET)
                )
    return device


def _motor_command(device: Device, position: Value) -> Motor:
    """Return the open or close command for a cover that cannot take a position."""
    supported = _options(device, _MOTOR)
    if (command := _ENDS.get(position)) is None or command not in supported:
        ends = {Motor.OPEN: "0 (open)", Motor.CLOSE: "100 (closed)"}
        expected = " or ".join(ends[end] for end in ends if end in supported)
        raise InvalidValueError("state.percentage.percentage", expected)
    return command


def _mode_command(device: Device, mode: Value, eco_is_off: bool) -> dict[Key, Value]:
    is_supported = mode in _options(device, _MODE)
    can_turn_off = _ON_OFF in device.capabilities
    if mode == ThermostatMode.ECO and can_turn_off and (eco_is_off or not is_supported):
        return {_ON_OFF: False}
    if is_supported:
        return {_MODE: mode}
    if (hvac := _HVAC_MODES[mode]) in _options(device, _HVAC):
        return {_HVAC: hvac}
    # The entity cannot heat, so use its first mode other than auto for MANUAL.
    others = (own for own in _options(device, _HVAC) if own != HvacMode.AUTO)
    return {_HVAC: next(others, HvacMode.AUTO)}


def _options(device: Device, key: Key) -> tuple[str, ...]:
    return device.capabilities.get(key, READ_ONLY).options


def _with_capability(
    device: Device, key: Key, capability: Capability, value: Value
) -> Device:
    return replace(
        device,
        capabilities={**device.capabilities, key: capability},
        state={**device.state, key: value},
    )
