"""Removing secrets from a device's data for diagnostics."""

from typing import Any

from ..common.jsonio import MAX_DEPTH, as_dict

REDACTED = "**REDACTED**"

_SECRET_WORDS = ("url", "address", "password", "user", "host", "key", "token", "secret")
_PUBLIC_TAGS = {"toggle", "temperature_unit"}


def redact(value: Any, depth: int = MAX_DEPTH) -> Any:
    """Return a copy with addresses, credentials and other apps' tags redacted."""
    if not depth:
        return REDACTED
    if isinstance(value, list):
        return [redact(item, depth - 1) for item in value]
    if isinstance(value, dict):
        return {key: _redact_field(key, item, depth - 1) for key, item in value.items()}
    return REDACTED if isinstance(value, str) and "://" in value else value


def _redact_field(key: str, value: Any, depth: int) -> Any:
    if any(word in key.lower() for word in _SECRET_WORDS):
        return REDACTED
    if key == "tags":
        # Other apps keep their own data here, cloud keys included.
        value = {
            name: tag if name in _PUBLIC_TAGS else REDACTED
            for name, tag in as_dict(value).items()
        }
    return redact(value, depth)
