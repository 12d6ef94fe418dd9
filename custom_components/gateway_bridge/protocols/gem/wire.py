"""Converting between GEM's zones and commands and the model.

GEM's documentation shows no table row. The formats here are therefore assumptions, and
the readers accept several variants of each.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
import re
from typing import Any

from ...model import (
    READ_ONLY,
    Capability,
    Category,
    Device,
    InvalidValueError,
    Key,
    Kind,
    Motor,
    Phrase,
    UnsupportedError,
    Value,
    Values,
)
from ..common import schema
from ..common.jsonio import as_dict, as_number, as_text

PORT = 3000
LEVEL_NAMES = ("level", "brightness", "position")
ACTIONS = ("on", "off", "set_level", "lock", "unlock", *map(str, Motor))
"""Every action that a served zone can have."""
LEVEL = schema.number(0, 100)

type Rows = dict[int, dict[str, Any]]


@dataclass(frozen=True, slots=True)
class ZoneControl:
    """A type of zone, as named in the zone's `control` column."""

    name: str
    category: Category
    subsystems: tuple[str, ...]
    """The subsystems whose zones have this type. The served API uses the first."""
    words: tuple[str, str] = ("off", "on")
    """The zone's `state` when it is false and when it is true."""
    level: Kind | None = None


DIMMER = ZoneControl(
    "dimmer", Category.LIGHT, ("lights", "lighting"), level=Kind.BRIGHTNESS
)
SWITCH = ZoneControl("switch", Category.SWITCH, ("power",))
FAN = ZoneControl("fan", Category.FAN, ("fans",), level=Kind.SPEED)
SHADE = ZoneControl(
    "shade", Category.COVER, ("shades",), ("closed", "open"), Kind.POSITION
)
GATE = ZoneControl("gate", Category.GATE, ("gates",), ("closed", "open"))
GARAGE = ZoneControl("garage", Category.GARAGE, ("garages",), ("closed", "open"))
LOCK = ZoneControl("lock", Category.LOCK, ("locks", "doors"), ("unlocked", "locked"))
SENSOR = ZoneControl("sensor", Category.SENSOR, ("sensors",))
CLIMATE = ZoneControl("climate", Category.SENSOR, ("climate",))
CONTROLS = (DIMMER, SWITCH, FAN, SHADE, GATE, GARAGE, LOCK, SENSOR, CLIMATE)
_BY_SUBSYSTEM = {
    name.removesuffix("s"): control
    for control in CONTROLS
    for name in control.subsystems
}
_COVERS = (SHADE, GATE, GARAGE)

_ON_OFF = Key(Kind.ON_OFF)
_LOCK = Key(Kind.LOCK)
_MOTOR = Key(Kind.MOTOR)
_POSITION = Key(Kind.POSITION)
_LEVEL_KINDS = (Kind.BRIGHTNESS, Kind.SPEED, Kind.POSITION)
_WRITABLE = {_ON_OFF, _LOCK, _MOTOR, *map(Key, _LEVEL_KINDS)}
_MAX_TEXT = 255
_FLAGS = dict.fromkeys(("off", "false"), False) | dict.fromkeys(
    ("on", "true", "opening", "closing"), True
)


def read_id(value: Any) -> int | None:
    """Return an id, which may come as text."""
    number = as_number(value)
    return int(number) if number is not None and not number % 1 else None


def read_label(row: Mapping[str, Any]) -> str | None:
    """Return a row's label, or else its name."""
    return as_text(row.get("label")) or as_text(row.get("name"))


def read_flag(value: Any, words: tuple[str, str] = ("off", "on")) -> bool | None:
    """Convert a state to a boolean. It may be a word, a boolean or a number."""
    if isinstance(value, bool):
        return value
    if (number := as_number(value)) is not None:
        return number > 0
    meanings = {**_FLAGS, words[0]: False, words[1]: True}
    return meanings.get((as_text(value) or "").lower())


def read_control(row: Mapping[str, Any], subsystem: str | None) -> ZoneControl:
    """Return a zone's type, from its `control` column or else from its subsystem."""
    name = (as_text(row.get("control")) or "").lower()
    stem = (subsystem or "").lower().removesuffix("s")
    by_name = next((control for control in CONTROLS if control.name == name), None)
    by_subsystem = _BY_SUBSYSTEM.get(stem)
    if by_name is SWITCH and by_subsystem is DIMMER:
        return DIMMER
    return by_name or by_subsystem or SENSOR


def read_zone(
    control: ZoneControl, live: Mapping[str, Any], seen: set[str], dims: bool
) -> tuple[dict[Key, Capability], dict[Key, Value]]:
    """Return a zone's capabilities and values.

    `seen` holds the state fields that the zone has reported so far. A capability that
    it has never reported is write-only, so its entity has an assumed state.
    """
    if control.category is Category.SENSOR:
        return _read_sensor(live, seen)
    level = _first_number(map(live.get, LEVEL_NAMES))
    level = level if level is not None and 0 <= level <= 100 else None
    flag = read_flag(live.get("state"), control.words)
    if flag is None and level is not None:
        flag = level > 0
    has_level = not seen.isdisjoint(LEVEL_NAMES)
    switch = Capability(writable=True, readable=has_level or "state" in seen)
    percent = Capability(writable=True, readable=has_level, minimum=0, maximum=100)
    if control is LOCK:
        # "on", true and 1 could mean locked or unlocked, so treat them as unknown.
        word = (as_text(live.get("state")) or "").lower()
        return {_LOCK: switch}, {_LOCK: flag if word in LOCK.words else None}
    if control in _COVERS:
        values: dict[Key, Value] = {
            _MOTOR: None if flag is None else Motor.OPEN if flag else Motor.CLOSE,
            _POSITION: None if flag is None else 100 * flag,
        }
        if control is SHADE:
            values[_POSITION] = 0 if flag is False and has_level else level
            return {_MOTOR: switch, _POSITION: percent}, values
        open_or_closed = Capability(readable=switch.readable, step=100)
        return {_MOTOR: switch, _POSITION: open_or_closed}, values
    if control.level and (has_level or dims):
        key = Key(control.level)
        return {_ON_OFF: switch, key: percent}, {_ON_OFF: flag, key: level}
    return {_ON_OFF: switch}, {_ON_OFF: flag}


def _first_number(candidates: Iterable[object]) -> float | None:
    numbers = map(as_number, candidates)
    return next((number for number in numbers if number is not None), None)


def _read_number(value: Any) -> float | None:
    """Return a sensor value as a number. Text such as "7" gives 7, not 7.0."""
    number = as_number(value)
    is_whole = str(value).strip().removeprefix("-").isdigit()
    return int(number) if number is not None and is_whole else number


def _read_sensor(
    live: Mapping[str, Any], seen: set[str]
) -> tuple[dict[Key, Capability], dict[Key, Value]]:
    raw = live.get("state")
    unit = as_text(live.get("unit"))
    has_temperature = "temperature" in seen
    text = ("off", "on")[raw] if isinstance(raw, bool) else as_text(raw)
    number = _read_number(raw)
    state = Key(Kind.READING)
    # If the zone has a temperature, `unit` belongs to it and not to `state`.
    capabilities = {state: Capability(unit=None if has_temperature else unit)}
    values: dict[Key, Value] = {
        state: text and text[:_MAX_TEXT] if number is None else number
    }
    if has_temperature:
        key = Key(Kind.READING, "temperature")
        capabilities[key] = Capability(label="Temperature", unit=unit)
        values[key] = _read_number(live.get("temperature"))
    return capabilities, values


def write_commands(device: Device, values: Values) -> list[dict[str, Any]]:
    """Return the commands that write the values. The client adds the zone id."""
    for key in values:
        if key not in _WRITABLE:
            raise UnsupportedError(
                Phrase("GEM has no command for {kind}", kind=key.kind)
            )
    if _LOCK in values:
        return [{"action": "lock" if values[_LOCK] else "unlock"}]
    if _MOTOR in values:
        return [{"action": str(values[_MOTOR])}]
    level = _first_number(values.get(Key(kind)) for kind in _LEVEL_KINDS)
    if level is None or values.get(_ON_OFF) is False:
        return [{"action": "on" if values[_ON_OFF] else "off"}]
    if Key(Kind.BRIGHTNESS) in values:
        return [{"action": "on", "level": round(level)}]
    set_level = {"action": "set_level", "level": round(level)}
    # Always send "on" first: the zone may have been turned off since the last poll.
    return [{"action": "on"}, set_level] if values.get(_ON_OFF) else [set_level]


def control_of(device: Device) -> ZoneControl | None:
    """Return the type of zone that a device is served as, if any."""
    kinds = {key.kind for key in device.capabilities}
    if kinds & {Kind.RUN, Kind.PRESS, Kind.STREAM}:
        return None
    if device.category is Category.CLIMATE:
        return CLIMATE
    for control in CONTROLS:
        if control.category is device.category:
            return control
    return SHADE if Kind.POSITION in kinds else SWITCH


def write_name(label: str) -> str:
    """Return the `lowercase_with_underscores` name for a label."""
    return "_".join(re.findall(r"[^\W_]+", label.lower())) or "unnamed"


def write_zone(device: Device, control: ZoneControl) -> dict[str, Any]:
    """Return a zone's `control` and its state fields."""
    plain_light = control is DIMMER and device.capability(Kind.BRIGHTNESS) is None
    row: dict[str, Any] = {"control": SWITCH.name if plain_light else control.name}
    if control.category is Category.SENSOR:
        row |= _write_sensor(device, control)
    else:
        position = device.number(Kind.POSITION)
        flag = device.flag(Kind.LOCK if control is LOCK else Kind.ON_OFF)
        flag = flag if position is None else position > 0
        row["state"] = None if flag is None else control.words[flag]
        if control.level and device.capability(control.level):
            level = 0 if flag is False else device.number(control.level)
            row["level"] = None if level is None else round(level)
            if control is DIMMER:
                row["brightness"] = row["level"]
    if not device.online:
        row |= dict.fromkeys(row.keys() - {"control", "unit"})
    return row | {"online": device.online}


def _write_sensor(device: Device, control: ZoneControl) -> dict[str, Any]:
    if control is CLIMATE:
        mode = device.text(Kind.HVAC_MODE) or device.text(Kind.THERMOSTAT_MODE)
        state = (
            "off"
            if device.flag(Kind.ON_OFF) is False
            else {"manual": "heat"}.get(mode or "", mode)
        )
        return {
            "state": state,
            "temperature": device.number(Kind.TEMPERATURE),
            "unit": "°C",
        }
    row: dict[str, Any] = {"state": None}
    for key, capability in device.capabilities.items():
        value = device.state.get(key)
        if key.channel:
            row[key.channel] = _read_number(value)
        else:
            row["state"] = control.words[value] if isinstance(value, bool) else value
        if capability.unit:
            row["unit"] = capability.unit
    return row


def parse_command(
    device: Device, control: ZoneControl, body: Mapping[str, Any]
) -> dict[Key, Value]:
    """Return the values that a caller's command sets.

    Raise InvalidValueError for the field `action` or `level` if it is invalid.
    """
    action = body.get("action")
    level = body.get("level")
    verbs = _verbs(device, control)
    if action not in ACTIONS or (values := verbs.get(str(action))) is None:
        raise InvalidValueError("action", Phrase("one that the zone has"))
    if level is None and action != "set_level":
        return values
    level = schema.check(LEVEL, level, "level")
    if action not in {"on", "open", "set_level"}:
        return values
    level = round(level)
    if level == 0 and not (control is SHADE and "set_level" in verbs):
        return verbs.get("off") or verbs.get("close") or values
    if "set_level" not in verbs or control.level is None:
        return values
    if control is SHADE:
        return {Key(control.level): level}
    return {_ON_OFF: True, Key(control.level): level}


def _verbs(device: Device, control: ZoneControl) -> dict[str, dict[Key, Value]]:
    verbs: dict[str, dict[Key, Value]] = {}
    if control is LOCK:
        verbs = {"lock": {_LOCK: True}, "unlock": {_LOCK: False}}
    elif control in _COVERS:
        motor = device.capability(Kind.MOTOR) or READ_ONLY
        if (device.capability(Kind.POSITION) or READ_ONLY).writable:
            verbs = {"open": {_POSITION: 100}, "close": {_POSITION: 0}}
        verbs |= {str(word): {_MOTOR: word} for word in motor.options}
    elif control.category is not Category.SENSOR:
        verbs = {"on": {_ON_OFF: True}, "off": {_ON_OFF: False}}
    if control.level and (device.capability(control.level) or READ_ONLY).writable:
        verbs["set_level"] = {}
    return verbs


def read_rows(reply: Any, table: str) -> list[dict[str, Any]] | None:
    """Return the rows in a reply, or None if it has none of the supported formats."""
    wrapped = as_dict(reply)
    for rows in (
        reply,
        *(wrapped.get(key) for key in ("data", "rows", "results", table, f"{table}s")),
    ):
        if isinstance(rows, list):
            return [row for row in rows if isinstance(row, dict)]
    return [wrapped] if "id" in wrapped else None


def by_id(rows: list[dict[str, Any]], *, with_disabled: bool = False) -> Rows:
    """Return the rows that have an id, without the disabled ones unless asked."""
    return {
        row_id: row
        for row in rows
        if (row_id := read_id(row.get("id"))) is not None
        and (with_disabled or read_flag(row.get("enabled")) is not False)
    }
