"""Converts a model device to a row of the iHost's device list."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from math import ceil
from typing import Any

from ....model import Capability, Category, Device, Key, Kind
from . import cameras
from .binding import Binding, Bindings, write_state
from .codecs import FanLevel
from .traits import DETECTORS, TRAITS, Trait

_CATEGORIES: Mapping[Category, str] = {
    Category.PLUG: "plug",
    Category.SWITCH: "switch",
    Category.LIGHT: "light",
    Category.BUTTON: "button",
    Category.CAMERA: "camera",
}
# The display category for a device whose category is not in the table above.
_BY_KIND: Mapping[Kind, str] = {
    Kind.MOTOR: "curtain",
    Kind.POSITION: "curtain",
    Kind.HVAC_MODE: "airConditioner",
    Kind.THERMOSTAT_MODE: "thermostat",
    Kind.ON_OFF: "switch",
    **{kind: category for kind, category, _, _ in DETECTORS},
    Kind.TEMPERATURE: "temperatureSensor",
    Kind.HUMIDITY: "humiditySensor",
}
PERMISSIONS = {
    1: {(False, True): "read", (True, False): "write", (True, True): "readWrite"},
    2: {(False, True): "0100", (True, False): "1000", (True, True): "1100"},
}


def carries(device: Device) -> bool:
    """Tell whether the API can represent any capability of this device."""
    return bool(bind(device, 2))


def bind(device: Device, version: int) -> Bindings:
    """Return a binding for each capability that this API version can represent."""
    return _bind(_category(device, version), version, *device.capabilities.items())


def write_device(
    device: Device, version: int, bindings: Bindings | None = None
) -> dict[str, Any]:
    """Return the fields that a listed and a third-party device have in common."""
    if bindings is None:
        bindings = bind(device, version)
    entries = [_entry(binding, version) for binding in bindings.values()]
    if device.category is Category.CAMERA:
        entries.append(cameras.write_entry(device.text(Kind.STREAM), version))
    return {
        "name": device.name,
        "manufacturer": device.manufacturer or "Home Assistant",
        "model": device.model or str(device.category),
        "firmware_version": device.firmware or "",
        "display_category": _category(device, version),
        "capabilities": entries,
        "state": write_state(bindings, device.state),
    }


def state_changes(
    device: Device, old: Device, version: int, bindings: Bindings | None = None
) -> Iterator[dict[str, Any]]:
    """Yield a state object for each value that has changed in the API's format."""
    if bindings is None:
        bindings = bind(device, version)
    for key, binding in bindings.items():
        if (value := device.state.get(key)) != (before := old.state.get(key)):
            state = binding.write(value)
            if state and state != binding.write(before):
                yield state


def _category(device: Device, version: int) -> str:
    if device.category is Category.FAN:
        if device.capability(Kind.ON_OFF, "2") and not device.capability(Kind.ON_OFF):
            return "fanLight"
        if version > 1:
            return "fan"
    if category := _CATEGORIES.get(device.category):
        return category
    kinds = {key.kind for key in device.capabilities}
    category = next(
        (name for kind, name in _BY_KIND.items() if kind in kinds), "sensor"
    )
    if category == "temperatureSensor" and Kind.HUMIDITY in kinds:
        return "temperatureAndHumiditySensor"
    return "thermostat" if (category, version) == ("airConditioner", 1) else category


@lru_cache(maxsize=512)
def _bind(
    category: str, version: int, *capabilities: tuple[Key, Capability]
) -> Bindings:
    """Return the bindings, cached because many devices have the same capabilities."""
    bindings: dict[Key, Binding] = {}
    for key, capability in capabilities:
        for trait in TRAITS:
            if _fits(trait, key, category, version):
                name = key.channel if trait.name is ... else trait.name
                bindings[key] = Binding(trait, name, capability)
                break
    # Several detectors can fit version 1's `detect`. The one of the category gets it.
    detectors = [key for key, bound in bindings.items() if bound.path == ("detect",)]
    detectors.sort(key=lambda key: not bindings[key].trait.categories)
    return {key: bound for key, bound in bindings.items() if key not in detectors[1:]}


def _fits(trait: Trait, key: Key, category: str, version: int) -> bool:
    return (
        trait.kind is key.kind
        and version in trait.versions
        and (not trait.categories or category in trait.categories)
        and (bool(key.channel) if trait.name is ... else key.channel == trait.channel)
    )


def _entry(binding: Binding, version: int) -> dict[str, Any]:
    capability = binding.capability
    entry: dict[str, Any] = {
        "capability": binding.trait.capability,
        "permission": PERMISSIONS[version][capability.writable, capability.readable],
    }
    if binding.name is not None:
        entry["name"] = binding.name
    if options := _options(binding, version):
        entry["configuration" if version == 1 else "settings"] = options
    return entry


def _options(binding: Binding, version: int) -> dict[str, Any]:
    trait = binding.trait
    capability = binding.capability
    if trait.kind is Kind.TARGET_TEMPERATURE:
        limits = {
            "min": capability.minimum,
            "max": capability.maximum,
            "increment" if version == 1 else "step": _exact_step(capability.step),
        }
        limits = {name: limit for name, limit in limits.items() if limit is not None}
        if version == 1:
            return {
                "temperature": limits | {"scale": "c"},
                "mappingMode": trait.channel.upper(),
            }
        return {
            "temperatureUnit": _setting("enum", values=["c", "f"], value="c"),
            "temperatureRange": _setting("numeric", **limits),
        }
    if trait.kind is Kind.POSITION and capability.writable and capability.step == 100:
        span = {"min": 0, "max": 100}
        if version == 1:
            return {"range": span, "increment": 100}
        return {"percentageRange": _setting("numeric", **span, step=100)}
    if trait.capability != "mode" and trait.kind is not Kind.THERMOSTAT_MODE:
        return {}
    name = "supportedValues" if trait.capability == "mode" else "supportedModes"
    values = (
        list(capability.options or FanLevel.LEVELS)
        if trait.kind is Kind.SPEED
        else [trait.codec.write(word, capability) for word in capability.options]
    )
    return {name: values if version == 1 else _setting("enum", values=values)}


def _exact_step(step: float | None) -> float | None:
    """Return a step that floating point holds exactly.

    Node-RED's editor accepts a target only if `target % step` is 0, and 21 % 0.1 is
    not.
    """
    return ceil(step * 2) / 2 if step and step % 0.25 else step


def _setting(kind: str, **content: Any) -> dict[str, Any]:
    return {"type": kind, "permission": "01", **content}
