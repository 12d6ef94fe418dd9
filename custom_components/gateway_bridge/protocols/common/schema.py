"""Strict validators for JSON bodies, and one way to apply a schema."""

from collections.abc import Callable
from contextlib import suppress
import re
from typing import Any

import voluptuous as vol
from yarl import URL

from ...model import InvalidValueError

type Validator[T] = Callable[[Any], T]

_DECIMAL = re.compile(r"[+-]?[0-9]{1,15}(\.[0-9]{1,20})?")


def unquoted(value: Any) -> Any:
    """Return the number in text such as "56" or "-1.5", and anything else unchanged."""
    if isinstance(value, str) and (found := _DECIMAL.fullmatch(value.strip())):
        return float(found[0]) if found[1] else int(found[0])
    return value


def number(minimum: float, maximum: float) -> Validator[float]:
    """Accept a number in a range, also as text; not a boolean."""

    def validate(value: Any) -> float:
        value = unquoted(value)
        if type(value) in {int, float} and minimum <= value <= maximum:
            return float(value)
        raise vol.Invalid(f"a number from {minimum} to {maximum}")

    return validate


def whole(minimum: int, maximum: int) -> Validator[int]:
    """Accept a whole number in a range, also as text; not a boolean."""

    def validate(value: Any) -> int:
        value = unquoted(value)
        if (
            type(value) in {int, float}
            and minimum <= value <= maximum
            and not value % 1
        ):
            return int(value)
        raise vol.Invalid(f"a whole number from {minimum} to {maximum}")

    return validate


def text(maximum: int, *, empty: bool = False) -> Validator[str]:
    """Accept a string of a limited length."""

    def validate(value: Any) -> str:
        if (
            isinstance(value, str)
            and len(value) <= maximum
            and (empty or value.strip())
        ):
            return value
        raise vol.Invalid(f"text of {0 if empty else 1} to {maximum} characters")

    return validate


def one_of[T](*choices: T) -> Validator[T]:
    """Accept one of a few values, where 1 may be written "1" but is not true."""

    def validate(value: Any) -> T:
        for choice in choices:
            given = unquoted(value) if type(choice) is int else value
            if given == choice and isinstance(given, bool) == isinstance(choice, bool):
                return choice
        raise vol.Invalid(f"one of {', '.join(map(str, choices))}")

    return validate


def url(*schemes: str) -> Validator[str]:
    """Accept an absolute URL of some schemes, with no white space in it."""

    def validate(value: Any) -> str:
        with suppress(ValueError, vol.Invalid):
            parsed = URL(text(2048)(value))
            plain = value.isprintable() and value.split() == [value]
            if plain and parsed.scheme in schemes and parsed.host and parsed.port != 0:
                return str(value)
        raise vol.Invalid(f"a URL that starts with {' or '.join(schemes)}")

    return validate


def _instance[T](kind: type[T], expected: str) -> Validator[T]:
    def validate(value: Any) -> T:
        if isinstance(value, kind):
            return value
        raise vol.Invalid(expected)

    return validate


boolean = _instance(bool, "true or false")
mapping: Validator[dict[str, Any]] = _instance(dict, "an object")
array: Validator[list[Any]] = _instance(list, "an array")


def fields(
    required: dict[str, Any] | None = None, optional: dict[str, Any] | None = None
) -> Validator[dict[str, Any]]:
    """Accept an object with these fields. Others, and nulls, are dropped."""
    schema = vol.Schema(
        {vol.Required(key, msg="given"): rule for key, rule in (required or {}).items()}
        | {vol.Optional(key): rule for key, rule in (optional or {}).items()},
        extra=vol.REMOVE_EXTRA,
    )

    def validate(value: Any) -> dict[str, Any]:
        given = {key: item for key, item in mapping(value).items() if item is not None}
        result: dict[str, Any] = schema(given)
        return result

    return validate


def items[T](
    item: Validator[T], *, minimum: int = 0, maximum: int
) -> Validator[list[T]]:
    """Accept an array of a limited length whose members all pass a validator."""
    schema = vol.Schema([item])

    def validate(value: Any) -> list[T]:
        if not minimum <= len(array(value)) <= maximum:
            raise vol.Invalid(f"an array of {minimum} to {maximum} items")
        result: list[T] = schema(value)
        return result

    return validate


def check[T](validator: Validator[T], value: Any, name: str = "body") -> T:
    """Apply a validator, or raise an error that names the field at fault."""
    try:
        return validator(value)
    except vol.Invalid as err:
        raise InvalidValueError(".".join(map(str, err.path)) or name, err.msg) from None
