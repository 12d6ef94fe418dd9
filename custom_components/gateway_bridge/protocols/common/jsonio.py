"""Decoding JSON, and reading values whose types cannot be relied on."""

from collections.abc import Container, Mapping
from json import detect_encoding
import re
from typing import Any

import orjson

MAX_DEPTH = 32

# Matches half a surrogate pair. Escaped backslashes and whole pairs are captured, to keep.
_ESCAPE = re.compile(
    r"(\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w)|\\ud[89a-f]\w\w", re.IGNORECASE
)
# Matches NaN and Infinity, which are not JSON. Strings are captured, to keep.
_NOT_FINITE = re.compile(r'("(?:[^"\\]++|\\.)*+"?)|NaN|-?Infinity')


def loads(body: bytes) -> Any:
    """Decode JSON in any Unicode encoding, with or without a byte-order mark.

    Raises ValueError.
    """
    encoding = detect_encoding(body)
    return orjson.loads(body if encoding == "utf-8" else body.decode(encoding))


def loads_leniently(body: bytes) -> Any:
    """Decode as `loads` does, with U+FFFD for each broken character and None for NaN.

    Otherwise one name cut in the middle of an emoji, or one failed sensor, would make a
    whole device list unreadable.
    """
    try:
        return loads(body)
    except ValueError:
        text = body.decode(detect_encoding(body), errors="replace")
        if "NaN" in text or "Infinity" in text:
            text = _NOT_FINITE.sub(lambda match: match[1] or "null", text)
        return orjson.loads(_ESCAPE.sub(lambda match: match[1] or "\ufffd", text))


def is_too_deep(value: Any) -> bool:
    """Tell whether a decoded value nests further than any API here needs."""
    level = [value]
    for _ in range(MAX_DEPTH):
        level = [
            child
            for node in level
            if isinstance(node, dict | list)
            for child in (node.values() if isinstance(node, dict) else node)
        ]
        if not level:
            return False
    return any(isinstance(node, dict | list) for node in level)


def as_dict(value: Any) -> dict[str, Any]:
    """Return an object, or an empty one in place of anything else."""
    return value if isinstance(value, dict) else {}


def as_list(value: Any) -> list[Any]:
    """Return an array, or an empty one in place of anything else."""
    return value if isinstance(value, list) else []


def as_text(value: Any) -> str | None:
    """Return a string or a number as text; None if it is blank or of another type."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    return str(value).strip() or None


def as_number(value: Any) -> float | None:
    """Return a finite number, even one sent as text; None for anything else."""
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            return None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return value if abs(value) < 1e18 else None


def as_id(value: Any) -> int | None:
    """Return a whole number, even one sent as digits; None for anything else."""
    if isinstance(value, str):
        is_number = value.isascii() and value.isdigit() and len(value) < 16
        return int(value) if is_number else None
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value if type(value) is int else None


def masked(row: Mapping[str, Any], shown: Container[str]) -> dict[str, Any]:
    """Return a row in which each value not in `shown` is replaced by its type's name."""
    return {
        key: value if key in shown else type(value).__name__
        for key, value in row.items()
    }


def dig(value: Any, *path: str) -> Any:
    """Return the value at a path of keys, or None."""
    for key in path:
        if not isinstance(value, dict):
            return None
        value = value.get(key)
    return value


def merge(base: Any, fragment: Any, depth: int = MAX_DEPTH) -> Any:
    """Return the base updated with a fragment, merging nested objects recursively."""
    if not (depth and isinstance(base, dict) and isinstance(fragment, dict)):
        return fragment
    return base | {
        key: merge(base.get(key), value, depth - 1) for key, value in fragment.items()
    }
