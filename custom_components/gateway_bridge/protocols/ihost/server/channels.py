"""Which capabilities of a served device an entity provides on its channel.

A channel is a number for a gang, a button or a gang's meter. For an imported device's
settings and unusual readings it is their name, such as `child_lock` or `startup.1`.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
import re

from ....model import (
    Category,
    Device,
    InvalidValueError,
    Key,
    Kind,
    Phrase,
    ThermostatMode,
)
from .. import wire
from ..wire.codecs import EnumCodec, NumberCodec
from ..wire.shapes import Layout

_NUMBER = re.compile(r"[1-9][0-9]?")
_ECO_TARGET = Key(Kind.TARGET_TEMPERATURE, ThermostatMode.ECO)
_DETECTIONS = {
    *(Kind.CONTACT, Kind.MOTION, Kind.LEAK, Kind.SMOKE, Kind.GAS, Kind.DETECTED),
}
CLIMATE = {Kind.THERMOSTAT_MODE, Kind.HVAC_MODE, Kind.TARGET_TEMPERATURE}
_CONVERTED = {
    *(Kind.ON_OFF, Kind.THERMOSTAT_MODE, Kind.HVAC_MODE, Kind.POSITION, Kind.MOTOR),
}
"""Kinds that can stand in for another, such as a motor command for a percentage."""
_TOLD_BY_ENTITY = {
    *_DETECTIONS,
    *CLIMATE,
    *_CONVERTED,
    *(Kind.BRIGHTNESS, Kind.COLOR_TEMPERATURE, Kind.COLOR, Kind.SPEED, Kind.FAN_MODE),
    *(Kind.STREAM, Kind.PRESS, Kind.TAMPER, Kind.TEMPERATURE, Kind.HUMIDITY),
    *(Kind.BATTERY, Kind.SIGNAL, Kind.POWER, Kind.VOLTAGE, Kind.CURRENT),
    *(Kind.ILLUMINANCE, Kind.CO2, Kind.PM25, Kind.PRESSURE),
}
"""Kinds that follow from an entity's domain and device class, and so need no name."""
_SETTINGS = {
    Kind.NUMBER_SETTING: Kind.NUMBER_SETTING,
    Kind.SELECT_SETTING: Kind.SELECT_SETTING,
    Kind.SWITCH_SETTING: Kind.ON_OFF,
}
"""The kind that an entity must have to provide each kind of setting."""
_ENTITY_TYPES = {
    Kind.NUMBER_SETTING: Phrase("a number or a sensor"),
    Kind.SELECT_SETTING: Phrase("a select or a sensor"),
    Kind.ON_OFF: Phrase("a switch or a sensor"),
}


def is_named(key: Key) -> bool:
    """Return whether an entity needs a named channel to provide a capability."""
    return key == _ECO_TARGET or key.kind not in _TOLD_BY_ENTITY


def channel_of(key: Key) -> str:
    """Return the channel of the entity that provides an imported capability."""
    if is_named(key):
        return ".".join(filter(None, key))
    return "" if key.kind in CLIMATE else key.channel


def served_keys(layout: Layout) -> list[Key]:
    """Return the capabilities of an imported device that an entity can provide."""
    return [
        key
        for key in layout.device.capabilities
        if key in layout.bindings or key.kind in {*_SETTINGS, Kind.STREAM}
    ]


def _plain(channel: str) -> str:
    return re.sub(r"[\s_-]+", "_", channel.casefold()).lstrip("0")


def spelled(typed: str, layout: Layout | None) -> str:
    """Return a channel in the device's spelling. Case, separators and zeros may differ."""
    if layout is None:
        return typed.lstrip("0") or typed
    known = [channel for channel in map(channel_of, served_keys(layout)) if channel]
    if typed in known or not typed:
        return typed
    return next((one for one in known if _plain(one) == _plain(typed)), typed)


def _takes(layout: Layout, key: Key, device: Device) -> bool:
    try:
        _single_value(layout, key, device)
    except InvalidValueError:
        return False
    return True


def keys_without_shape(device: Device, channel: str) -> Mapping[Key, Key]:
    """Return what an entity provides in a device that was not imported."""
    keys = _on_channel(device, channel)
    if not channel:
        return keys
    capabilities = {key: device.capabilities[own] for key, own in keys.items()}
    bound = wire.bind(replace(device, capabilities=capabilities), 2)
    if not bound or device.category is Category.CLIMATE:
        raise InvalidValueError("channel", Phrase("left out for this type of entity"))
    if not _NUMBER.fullmatch(channel):
        raise InvalidValueError("channel", Phrase("a number from 1 to 99"))
    return {key: keys[key] for key in bound}


def _either(one: str, other: str) -> str:
    return Phrase("{one} or {other}", one=one, other=other)


def keys_in(layout: Layout, device: Device, channel: str) -> Mapping[Key, Key]:
    """Return what an entity provides in an imported device."""
    old = served_keys(layout)
    for key in filter(is_named, old):
        if channel == channel_of(key):
            return {key: _single_value(layout, key, device)}
    if keys := _fitting(old, device, channel):
        return keys
    channels = dict.fromkeys(("", *map(channel_of, old)))
    named = [
        channel_of(k)
        for k in old
        if channel and is_named(k) and _takes(layout, k, device)
    ]
    if others := [
        other or Phrase("left out")
        for other in channels
        if other in named or _fitting(old, device, other)
    ]:
        raise InvalidValueError("channel", reduce(_either, others))
    category = layout.forms[2].row["display_category"]
    raise InvalidValueError(
        "type",
        Phrase("one that can stand in for the old {category}", category=category),
    )


def _on_channel(device: Device, channel: str) -> dict[Key, Key]:
    """Return an entity's keys by their keys on a channel. The API has no occupancy."""
    return {
        Key(
            Kind.MOTION if own.kind is Kind.OCCUPANCY else own.kind,
            own.channel or channel,
        ): own
        for own in device.capabilities
    }


def _fitting(old: list[Key], device: Device, channel: str) -> dict[Key, Key]:
    keys = _on_channel(device, channel)
    if device.category is not Category.SENSOR:
        is_same_type = any(
            key in old
            and (channel == channel_of(key))
            and key.kind is not Kind.TEMPERATURE
            for key in keys
        )
        return {
            key: own
            for key, own in keys.items()
            if is_same_type and (key in old or key.kind in _CONVERTED)
        }
    [(key, own)] = keys.items()
    if key in old:
        return {} if is_named(key) else keys
    # Integrations differ in the device class that they give to the same sensor.
    detections = [other for other in old if other.kind in _DETECTIONS]
    if key.kind in _DETECTIONS and len(detections) == 1:
        return {} if channel else {detections[0]: own}
    can_be_added = not channel and wire.carries(device)
    return keys if can_be_added else {}


def _single_value(layout: Layout, key: Key, device: Device) -> Key:
    """Return the key of an entity that suits a named channel, or raise."""
    needed = _SETTINGS.get(key.kind, Kind.SELECT_SETTING)
    codec = layout.bindings[key].trait.codec if key in layout.bindings else None
    if isinstance(codec, NumberCodec):
        needed = Kind.NUMBER_SETTING
    elif isinstance(codec, EnumCodec) and True in codec.meanings.values():
        needed = Kind.ON_OFF
    own, *more = device.capabilities
    if more or (device.capabilities[own].writable and own.kind is not needed):
        raise InvalidValueError("type", _ENTITY_TYPES[needed])
    return own
