"""Validators for JSON request bodies.

Each is built from voluptuous's own classes, so its types and limits can be read back,
for example to describe an API. An error's message completes "<field> must be ...".
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
import re
from typing import Any

import voluptuous as vol
from yarl import URL

from ...model import InvalidValueError

type Validator[T] = Callable[[Any], T]

_DECIMAL = re.compile(r"[+-]?[0-9]{1,15}(\.[0-9]{1,20})?")
_NOT_BLANK = vol.Match(r"^\s*\S")
_MAX_URL = 2048

boolean: Validator[bool] = vol.All(bool, msg="true or false")
mapping: Validator[dict[str, Any]] = vol.All(dict, msg="an object")
array: Validator[list[Any]] = vol.All(list, msg="an array")


def unquoted(value: Any) -> Any:
    """Return the number in text such as "56" or "-1.5", and anything else unchanged."""
    if isinstance(value, str) and (found := _DECIMAL.fullmatch(value.strip())):
        return float(found[0]) if found[1] else int(found[0])
    return value


def _numeric(value: Any) -> Any:
    value = unquoted(value)
    # isinstance would let a boolean through.
    if type(value) not in {int, float}:
        raise vol.Invalid("a number")
    return value


def _without_fraction(value: Any) -> Any:
    if value % 1:
        raise vol.Invalid("a whole number")
    return value


def _without_nulls(value: Any) -> Any:
    return {key: item for key, item in value.items() if item is not None}


@dataclass(frozen=True, slots=True)
class OneOf:
    """Like `vol.In`, but "1" matches the choice 1, and true does not.

    It must not subclass `vol.In`. Home Assistant's validation engine compiles a schema
    that is used often, and the compiled code ignores a subclass's `__call__`.
    """

    choices: tuple[Any, ...]

    def __call__(self, value: Any) -> Any:
        """Return the choice that the value matches."""
        for choice in self.choices:
            given = unquoted(value) if type(choice) is int else value
            if given == choice and isinstance(given, bool) == isinstance(choice, bool):
                return choice
        raise vol.Invalid(f"one of {', '.join(map(str, self.choices))}")


@dataclass(frozen=True, slots=True)
class AbsoluteUrl:
    """Accepts a URL that has one of the schemes, a host and no white space."""

    schemes: tuple[str, ...]

    def __call__(self, value: str) -> str:
        """Return the URL unchanged."""
        with suppress(ValueError):
            parsed = URL(value)
            if (
                value.isprintable()
                and value.split() == [value]
                and parsed.scheme in self.schemes
                and parsed.host
                and parsed.port != 0
            ):
                return value
        raise vol.Invalid("an absolute URL")


def number(minimum: float, maximum: float) -> Validator[float]:
    """Accept a number in a range, even if it is sent as text. Refuse a boolean."""
    return vol.All(
        _numeric,
        vol.Range(minimum, maximum),
        vol.Coerce(float),
        msg=f"a number from {minimum} to {maximum}",
    )


def whole(minimum: int, maximum: int) -> Validator[int]:
    """Accept a whole number in a range, even if it is sent as text. Refuse a boolean."""
    return vol.All(
        _numeric,
        vol.Range(minimum, maximum),
        _without_fraction,
        vol.Coerce(int),
        msg=f"a whole number from {minimum} to {maximum}",
    )


def text(maximum: int, *, empty: bool = False) -> Validator[str]:
    """Accept a string of a limited length. A blank one needs `empty`."""
    minimum = 0 if empty else 1
    rules: list[Any] = [str, vol.Length(minimum, maximum)]
    if not empty:
        rules.append(_NOT_BLANK)
    return vol.All(*rules, msg=f"text of {minimum} to {maximum} characters")


def one_of[T](*choices: T) -> Validator[T]:
    """Accept one of the choices. A whole number may be sent as text."""
    # vol.In refuses nothing more, but lets a reader of the schema see the choices.
    return vol.All(OneOf(choices), vol.In(choices))


def url(*schemes: str) -> Validator[str]:
    """Accept an absolute URL that has one of the schemes and no white space."""
    return vol.All(
        text(_MAX_URL),
        AbsoluteUrl(schemes),
        msg=f"a URL that starts with {' or '.join(schemes)}",
    )


def fields(
    required: dict[str, Any] | None = None, optional: dict[str, Any] | None = None
) -> Validator[dict[str, Any]]:
    """Accept an object with these fields. Unknown fields and nulls are dropped."""
    schema = vol.Schema(
        {vol.Required(key, msg="given"): rule for key, rule in (required or {}).items()}
        | {vol.Optional(key): rule for key, rule in (optional or {}).items()},
        extra=vol.REMOVE_EXTRA,
    )
    return vol.All(mapping, _without_nulls, schema)


def items[T](
    item: Validator[T], *, minimum: int = 0, maximum: int
) -> Validator[list[T]]:
    """Accept an array of a limited length whose items all pass a validator."""
    length = vol.Length(
        minimum, maximum, msg=f"an array of {minimum} to {maximum} items"
    )
    return vol.All(array, length, vol.Schema([item]))


def check[T](validator: Validator[T], value: Any, name: str = "body") -> T:
    """Apply a validator, or raise an InvalidValueError that names the wrong field."""
    try:
        return validator(value)
    except vol.Invalid as err:
        raise InvalidValueError(".".join(map(str, err.path)) or name, err.msg) from None
