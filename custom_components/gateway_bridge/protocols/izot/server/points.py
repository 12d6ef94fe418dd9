"""An exposed entity's capabilities as datapoints."""

from typing import Any, NamedTuple

import voluptuous as vol

from ....model import Capability, Category, Device, Key, Kind, Motor, Value, Values
from ...common.jsonio import as_number
from .. import values
from . import choices

_NAMES = {kind: name for name, kind in reversed(values.MEASUREMENTS.items())} | {
    Kind.ON_OFF: "state",
    Kind.BRIGHTNESS: "brightness",
    Kind.COLOR: "color",
    Kind.POSITION: "position",
    Kind.RUN: "pushbutton",
    Kind.MOTION: "occupancy",
    Kind.OCCUPANCY: "occupancy",
    # A lock has no `state`, so a client that turns every state off unlocks nothing.
    Kind.LOCK: "lock",
    Kind.TARGET_TEMPERATURE: "setpoint",
    Kind.THERMOSTAT_MODE: "mode",
    Kind.HVAC_MODE: "mode",
    Kind.FAN_MODE: "fan_mode",
    Kind.HEATING: "heating",
    Kind.NUMBER_SETTING: "value",
    Kind.SELECT_SETTING: "option",
}
_DETECTIONS = {
    Kind.CONTACT,
    Kind.LEAK,
    Kind.SMOKE,
    Kind.GAS,
    Kind.TAMPER,
    Kind.DETECTED,
}
TWO_STATES = {*_DETECTIONS, Kind.ON_OFF, Kind.RUN, Kind.MOTION, Kind.OCCUPANCY}
_EXPECTED = {
    Kind.ON_OFF: "on or off",
    Kind.RUN: "on or off",
    Kind.COLOR: "a colour such as 255,128,0",
    Kind.BRIGHTNESS: "a number from 0 to 100",
    Kind.POSITION: "a number from 0 to 100",
}
_TYPES = (
    (Kind.RUN, "scene"),
    (Kind.POSITION, "shade"),
    (Kind.COLOR, "color_lamp_controller"),
    (Kind.BRIGHTNESS, "dimmer"),
    (Kind.LOCK, "lock"),
    (Kind.THERMOSTAT_MODE, "thermostat"),
    (Kind.HVAC_MODE, "thermostat"),
    (Kind.NUMBER_SETTING, "number"),
    (Kind.SELECT_SETTING, "select"),
)


class ServedDatapoint(NamedTuple):
    """One datapoint of a device."""

    key: Key
    read_only: bool
    example: str = ""
    """A value of the old datapoint that this one replaces, whose style it keeps."""
    shown_as: Kind | None = None
    """The kind of that old datapoint, if its name implies one."""


def points_of(device: Device) -> dict[str, ServedDatapoint]:
    """Return a device's datapoints by name."""
    points = {}
    for key, capability in device.capabilities.items():
        name = _NAMES.get(key.kind)
        if name is None and device.category is Category.SENSOR:
            name = "state" if key.kind in _DETECTIONS else "value"
        if name:
            moves = (
                key.kind is Kind.POSITION and device.capability(Kind.MOTOR) is not None
            )
            points[name] = ServedDatapoint(key, not (capability.writable or moves))
    return points


def carries(device: Device) -> bool:
    """Tell whether a device has any datapoint."""
    return bool(points_of(device))


def type_of(device: Device) -> str:
    """Return a device's `type`."""
    plain = {Category.LIGHT: "lamp", Category.SENSOR: "sensor"}.get(
        device.category, "switch"
    )
    return next((name for kind, name in _TYPES if device.capability(kind)), plain)


def text_of(device: Device, key: Key) -> str:
    """Return a datapoint's value; empty while it is unknown."""
    return shown(device, ServedDatapoint(key, read_only=True))


def shown(device: Device, point: ServedDatapoint) -> str:
    """Return a datapoint's value in its own style."""
    key = point.key
    if not device.online:
        return ""
    if key.kind in choices.KINDS:
        return choices.text_of(device, key)
    value = device.state.get(key)
    if key.kind is Kind.RUN:
        value = False
    elif key.kind is Kind.BRIGHTNESS and device.flag(Kind.ON_OFF) is False:
        value = 0
    kind = Kind.OCCUPANCY if key.kind is Kind.MOTION else key.kind
    return values.report(point.shown_as or kind, value, point.example)


def parse(device: Device, point: ServedDatapoint, raw: Any) -> Values:
    """Return the values that a write sets, possibly none, or raise vol.Invalid."""
    key = point.key
    text = values.text_of(raw)
    # Ignore read-only and unknown values, so a caller can send back a row it fetched.
    if point.read_only or (raw == "" and not text_of(device, key)):
        return {}
    if key.kind in choices.KINDS:
        return choices.parse(device, key, text)
    if key.kind not in _EXPECTED:
        return {key: _parse_number(device.capabilities[key], text)}
    if (value := values.read(key.kind, text)) is None:
        raise vol.Invalid(_EXPECTED[key.kind])
    if key.kind is Kind.RUN and not value:
        return {}
    if device.capabilities[key].writable:
        return {key: value}
    ends: dict[Value, Motor] = {0: Motor.CLOSE, 100: Motor.OPEN}
    motor = ends.get(value)
    if motor not in device.capabilities[Key(Kind.MOTOR)].options:
        raise vol.Invalid("0 or 100, as this cover takes no position")
    return {Key(Kind.MOTOR): motor}


def _parse_number(capability: Capability, text: str) -> float:
    """Return a number within a capability's limits, or raise vol.Invalid."""
    number = as_number(text)
    low, high = capability.minimum, capability.maximum
    if low is None or high is None:
        if number is None:
            raise vol.Invalid("a number")
    elif number is None or not low <= number <= high:
        limits = (values.write(Kind.NUMBER, limit) for limit in (low, high))
        raise vol.Invalid(f"a number from {' to '.join(limits)}")
    return number
