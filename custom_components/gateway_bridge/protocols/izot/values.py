"""Converting between the model and IzoT's values, which are strings without units."""

import re
from typing import Any

from ...model import Color, Kind, Value
from ..common.jsonio import as_number, as_text

MAX_TEXT = 255

MEASUREMENTS = {
    "temperature": Kind.TEMPERATURE,
    "humidity": Kind.HUMIDITY,
    "illuminance": Kind.ILLUMINANCE,
    "lux": Kind.ILLUMINANCE,
    "power": Kind.POWER,
    "energy": Kind.ENERGY,
}
"""The datapoint names whose unit is known, from the LON standard types."""

_INVALID = {Kind.TEMPERATURE: 327.67, Kind.HUMIDITY: 163.835}
_SWITCH_WORDS = (("off", "on"), ("false", "true"), ("0", "1"))
_SWITCH = {word: word == pair[1] for pair in _SWITCH_WORDS for word in pair}
# In LON's occupancy enumeration, 0 means occupied.
_OCCUPANCY = dict.fromkeys(("occupied", "bypass", "0", "2"), True) | dict.fromkeys(
    ("unoccupied", "standby", "1", "3"), False
)
_PADDED_NUMBER = re.compile(r"-?\d{1,15}\.(\d{0,5}0)", re.ASCII)
_DECIMAL_COLOR = re.compile(r"(\d{1,3}) *, *(\d{1,3}) *, *(\d{1,3})", re.ASCII)
_HEX_COLOR = re.compile(r"#[0-9a-fA-F]{6}")


def text_of(raw: Any) -> str:
    """Return a JSON string, number or boolean as text."""
    return str(raw).lower() if isinstance(raw, bool) else as_text(raw) or ""


def read(kind: Kind, text: str) -> Value:
    """Parse text as a model value. Return None if it is invalid for the kind."""
    match kind:
        case Kind.ON_OFF | Kind.DETECTED | Kind.RUN:
            return _SWITCH.get(text.lower())
        case Kind.OCCUPANCY:
            return _OCCUPANCY.get(text.lower().removeprefix("oc_"))
        case Kind.COLOR:
            return _read_color(text)
        case Kind.TEXT | Kind.INFO:
            return text[:MAX_TEXT] or None
    number = as_number(text)
    if number is not None and number.is_integer():
        number = int(number)
    if kind is Kind.READING and number is None:
        return text[:MAX_TEXT] or None
    if number is None or number == _INVALID.get(kind):
        return None
    is_percent = kind in {Kind.BRIGHTNESS, Kind.POSITION}
    return None if is_percent and not 0 <= number <= 100 else number


def write(kind: Kind, value: Value, like: str = "") -> str:
    """Return a value as text, in the style of `like`, an earlier value of it."""
    if isinstance(value, bool):
        word = _words(kind, like.lower())[value]
        if like.isupper():
            return word.upper()
        return word.title() if like.istitle() else word
    if isinstance(value, tuple):
        if not like.startswith("#"):
            return ",".join(map(str, value))
        text = f"#{bytes(value).hex()}"
        return text.upper() if like.isupper() else text
    if isinstance(value, int | float):
        return f"{value:z.6f}".rstrip("0").removesuffix(".")
    return "" if value is None else str(value)


def report(kind: Kind, value: Value, like: str) -> str:
    """Return a value as a server would report it that has reported `like`."""
    if value is None and kind in _INVALID and as_number(like) == _INVALID[kind]:
        return like
    text = write(kind, value, like)
    if type(value) in {int, float} and (padded := _PADDED_NUMBER.fullmatch(like)):
        whole, _, decimals = text.partition(".")
        return f"{whole}.{decimals.ljust(len(padded[1]), '0')}"
    return text


def shows_style(text: str) -> bool:
    """Return whether a value of an unknown kind is in a style that `report` follows."""
    return text.lower() in _SWITCH or _PADDED_NUMBER.fullmatch(text) is not None


def _words(kind: Kind, like: str) -> tuple[str, str]:
    """Return the words for false and true."""
    if kind is Kind.OCCUPANCY:
        if like.isdigit():
            return "1", "0"
        prefix = "oc_" if like.startswith("oc_") else ""
        return f"{prefix}unoccupied", f"{prefix}occupied"
    return next((pair for pair in _SWITCH_WORDS if like in pair), _SWITCH_WORDS[0])


def _read_color(text: str) -> Color | None:
    if _HEX_COLOR.fullmatch(text):
        red, green, blue = bytes.fromhex(text[1:])
    elif found := _DECIMAL_COLOR.fullmatch(text):
        red, green, blue = map(int, found.groups())
    else:
        return None
    return (red, green, blue) if max(red, green, blue) <= 255 else None
