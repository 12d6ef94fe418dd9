"""A device's writable settings, which its capability entries describe.

Version 2 describes each setting's type and limits. Version 1 has only values, so the
settings that the vendor's converter knows are given the same description here.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice
import re
from typing import Any, NamedTuple

from ....model import (
    Capability,
    InvalidValueError,
    Key,
    Kind,
    Phrase,
    Setting,
    Value,
    Values,
)
from ...common import schema
from ...common.jsonio import as_dict, as_list, as_number, as_text, dig, merge
from .control import Control, Controls, as_words, named_entries, nested

MAX_SETTINGS = 32
"""The number of settings per device that get an entity."""

_NO_LIMIT = 1_000_000
_CALIBRATION = "temperatureCalibration"
_UNIT = "temperatureUnit"
_KINDS = {
    "numeric": Kind.NUMBER_SETTING,
    "boolean": Kind.SWITCH_SETTING,
    "enum": Kind.SELECT_SETTING,
}
_DESCRIBES_STATE = re.compile(r"^supported|^actions$|Range$")
"""Such a setting lists what the capability's state can be, and has no value."""


class _Known(NamedTuple):
    setting: Setting
    type: str
    unit: str | None = None


_KNOWN = {
    _CALIBRATION: _Known(Setting.TEMPERATURE_OFFSET, "numeric", "°C"),
    "humidityCalibration": _Known(Setting.HUMIDITY_OFFSET, "numeric", "%"),
    _UNIT: _Known(Setting.TEMPERATURE_UNIT, "enum"),
    "inchingEnable": _Known(Setting.INCHING, "boolean"),
    "inchingSwitch": _Known(Setting.INCHING_STATE, "enum"),
    "inchingDelay": _Known(Setting.INCHING_DELAY, "numeric", "ms"),
    "motionInterval": _Known(Setting.DETECTION_INTERVAL, "numeric"),
    "detectInterval": _Known(Setting.DETECTION_INTERVAL, "numeric"),
    "motionSensitivity": _Known(Setting.DETECTION_SENSITIVITY, "numeric"),
    "detectSensitivity": _Known(Setting.DETECTION_SENSITIVITY, "numeric"),
}
# For each capability and setting: where each part of its description is in version 1's
# `configuration`.
_V1: Mapping[str, Mapping[str, Mapping[str, tuple[str, ...]]]] = {
    "temperature": {
        _CALIBRATION: {
            "value": ("calibration", "value"),
            "min": ("calibration", "min"),
            "max": ("calibration", "max"),
            "step": ("calibration", "increment"),
        }
    },
    "inching": {
        "inchingEnable": {"value": ("enable",)},
        "inchingSwitch": {"value": ("inchingSwitch",)},
        "inchingDelay": {
            "value": ("delay",),
            "min": ("min_delay",),
            "max": ("max_delay",),
        },
    },
    **{
        capability: {
            name: {"value": (name,)}
            for name in (f"{capability}Interval", f"{capability}Sensitivity")
        }
        for capability in ("detect", "motion")
    },
}


@dataclass(frozen=True, slots=True)
class _DeviceSetting:
    """One setting of one capability entry, described as version 2 does."""

    entry_path: tuple[str, ...]
    entry: Mapping[str, Any]
    name: str
    description: Mapping[str, Any]
    version: int

    @property
    def kind(self) -> Kind:
        return _KINDS[self.description["type"]]

    @property
    def choices(self) -> dict[str, Any]:
        """Return the raw value of each option, which may be a number."""
        listed = as_list(self.description.get("values"))
        return {option: raw for raw in listed if (option := as_text(raw))}

    def capability(self) -> Capability:
        """Return the setting's limits, and a label made from its name."""
        capability = Capability(
            writable=True,
            readable=self.description["permission"] == "11",
            label=as_words(self.name, *self.entry_path[1:]),
            # A thermostat repeats this setting for each of its setpoints.
            enabled=self.name != _UNIT or len(self.entry_path) == 1,
        )
        if self.kind is Kind.SELECT_SETTING:
            return replace(capability, options=tuple(self.choices))
        if self.kind is Kind.SWITCH_SETTING:
            return capability
        low, high, step = (
            as_number(self.description.get(part)) for part in ("min", "max", "step")
        )
        return replace(
            capability,
            minimum=-_NO_LIMIT if low is None else low,
            maximum=_NO_LIMIT if high is None else high,
            step=step if step and step > 0 else None,
            unit=self._unit(),
        )

    def read(self, raw: Any) -> Value:
        """Return the model's value, or None if the raw one is not of this type."""
        if self.kind is Kind.NUMBER_SETTING:
            return as_number(raw)
        if self.kind is Kind.SELECT_SETTING:
            return as_text(raw)
        return raw if isinstance(raw, bool) else None

    def parse(self, raw: Any) -> Value:
        """Return the value that a caller sent, or raise if the setting cannot take it."""
        capability = self.capability()
        rule: schema.Validator[Any] = schema.boolean
        if capability.minimum is not None and capability.maximum is not None:
            rule = schema.number(capability.minimum, capability.maximum)
        elif capability.options:
            rule = schema.one_of(*self.choices.values())
        return self.read(schema.check(rule, raw, self.name))

    def write(self, value: Any) -> Any:
        """Return the API's form of a value."""
        if self.kind is Kind.SELECT_SETTING:
            return self.choices[value]
        return int(value) if isinstance(value, float) and value.is_integer() else value

    def request(self, value: Any) -> dict[str, Any]:
        """Return the device update that writes a value."""
        if self.read(value) is None:
            raise InvalidValueError(
                self.name, Phrase("of type {type}", type=self.description["type"])
            )
        change = nested(self.value_path(self.version), self.write(value))
        if (self.name, self.version) == (_CALIBRATION, 2):
            # The vendor's Node-RED node sends this, whatever the device lists.
            change["permission"] = "1010"
        return update(self.entry, change)

    def value_path(self, version: int) -> tuple[str, ...]:
        """Return where the value is in an entry; empty if that version lacks it."""
        if version > 1:
            return ("settings", self.name, "value")
        paths = _V1.get(self.entry_path[0], {}).get(self.name)
        return ("configuration", *paths["value"]) if paths else ()

    def _unit(self) -> str | None:
        if self.name == _CALIBRATION:
            # The vendor's code says that the offset is in the device's display unit.
            scale = dig(self.entry, "settings", _UNIT, "value")
            scale = scale or dig(self.entry, "configuration", "scale")
            return "°F" if scale == "f" else "°C"
        known = _KNOWN.get(self.name)
        return as_text(self.description.get("unit")) or (known.unit if known else None)


def update(entry: Mapping[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    """Return the device update that changes a part of one capability entry."""
    identity = {
        field: entry[field]
        for field in ("capability", "name", "permission")
        if entry.get(field)
    }
    return {"capabilities": [identity | dict(change)]}


def controls(row: Mapping[str, Any]) -> Controls:
    """Yield a control for each writable number, boolean or enum setting."""
    for key, capability, setting in _with_keys(row):
        value = setting.read(setting.description.get("value"))
        yield key, Control(capability, setting.request, value)


def with_values(row: Mapping[str, Any], values: Values) -> list[dict[str, Any]]:
    """Return a row's capability entries, with any known values of their settings."""
    changes: dict[int, dict[str, Any]] = {}
    for key, _, setting in _with_keys(row):
        value = setting.read(values.get(key))
        if value is not None and (not setting.choices or value in setting.choices):
            change = nested(setting.value_path(setting.version), setting.write(value))
            changes[id(setting.entry)] = merge(changes.get(id(setting.entry)), change)
    return [merge(entry, changes.get(id(entry), {})) for entry in row["capabilities"]]


def parse_changes(row: Mapping[str, Any], changes: list[Any]) -> dict[Key, Value]:
    """Return the settings that a caller's entries change, or raise if any is unknown."""
    values: dict[Key, Value] = {}
    for change in map(as_dict, changes):
        path = tuple(filter(None, (change.get("capability"), change.get("name"))))
        known = {
            key: setting.parse(raw)
            for key, _, setting in _with_keys(row)
            if setting.entry_path == path
            and (raw := dig(change, *setting.value_path(setting.version))) is not None
        }
        given = as_dict(change.get("settings")) | as_dict(change.get("configuration"))
        if not known or len(known) != len(given):
            raise InvalidValueError(
                "capabilities", Phrase("settings that this device has")
            )
        values |= known
    return values


def _with_keys(
    row: Mapping[str, Any],
) -> Iterator[tuple[Key, Capability, _DeviceSetting]]:
    used: set[Setting] = set()
    for setting in islice(_find(row), MAX_SETTINGS):
        capability = setting.capability()
        channel = ".".join((*setting.entry_path, setting.name))
        known = _KNOWN.get(setting.name)
        if (
            known
            and known.type == setting.description["type"]
            and len(setting.entry_path) == 1
            and known.setting not in used
        ):
            # This channel is the same in both versions, so the entity keeps its id.
            channel = known.setting
            used.add(known.setting)
            capability = replace(capability, label=None)
        yield Key(setting.kind, channel), capability, setting


def for_device(
    row: Mapping[str, Any],
    changes: list[dict[str, Any]],
    caller_version: int,
    device_version: int,
) -> list[dict[str, Any]]:
    """Validate a caller's changed settings, and return them in the device's version.

    In the same version they are passed on as they are, including unknown ones.
    """
    converted: list[dict[str, Any]] = []
    for entry_path, change in named_entries({"capabilities": changes}):
        known = [
            setting.request(setting.parse(raw))["capabilities"][0]
            for setting in _find(row)
            if setting.entry_path == entry_path
            and (path := setting.value_path(caller_version))
            and (raw := dig(change, *path)) is not None
        ]
        given = as_dict(change.get("settings")) | as_dict(change.get("configuration"))
        if caller_version == device_version:
            converted.append(change)
        elif known and len(known) == len(given):
            converted.append(reduce(merge, known))
        else:
            raise InvalidValueError(
                "capabilities",
                Phrase(
                    "settings that API version {device_version} has too",
                    device_version=device_version,
                ),
            )
    return converted


def calibration(row: Mapping[str, Any], version: int) -> list[dict[str, Any]]:
    """Return the part of an entry that has a row's calibration in a version's form."""
    for setting in _find(row):
        if (setting.entry_path, setting.name) != (("temperature",), _CALIBRATION):
            continue
        part: dict[str, Any] = {"settings": {_CALIBRATION: setting.description}}
        if version == 1:
            part = {}
            for field, path in _V1["temperature"][_CALIBRATION].items():
                if (value := setting.description.get(field)) is not None:
                    part = merge(part, nested(("configuration", *path), value))
        return [{"capability": "temperature", **part}]
    return []


def _find(row: Mapping[str, Any]) -> Iterator[_DeviceSetting]:
    for path, entry in named_entries(row):
        listed = as_dict(entry.get("settings"))
        for name, description in (listed or _describe_v1(path[0], entry)).items():
            if _is_writable(name, as_dict(description)):
                yield _DeviceSetting(path, entry, name, description, 2 if listed else 1)


def _is_writable(name: str, description: Mapping[str, Any]) -> bool:
    kind = as_text(description.get("type"))
    return (
        kind in _KINDS
        and kind == description["type"]
        and description.get("permission") in ("10", "11")
        and ("value" in description or not _DESCRIBES_STATE.search(name))
        and (kind != "enum" or any(map(as_text, as_list(description.get("values")))))
    )


def _describe_v1(capability: str, entry: Mapping[str, Any]) -> dict[str, Any]:
    described = {}
    for name, paths in _V1.get(capability, {}).items():
        parts = {
            part: value
            for part, path in paths.items()
            if (value := dig(entry, "configuration", *path)) is not None
        }
        if parts:
            described[name] = {"type": _KNOWN[name].type, "permission": "11", **parts}
            if _KNOWN[name].type == "enum":
                described[name]["values"] = ["on", "off"]
    return described
