"""Serial numbers that say which Gateway Bridge installation a device came from.

The id is part of the serial number, so an installation recognises a copy of its own
entity without stored data, even after a restart.
"""

import re
from typing import Any

_MARKED = re.compile(r"gb-([0-9a-f]{16})-(.+)", re.DOTALL)


def mark(installation: str, serial: str) -> str:
    """Return a serial number prefixed with an installation's id."""
    return f"gb-{installation}-{serial}"


def origin_of(serial: Any) -> str | None:
    """Return the installation id in a serial number, or None if it has none."""
    match = _MARKED.fullmatch(serial) if isinstance(serial, str) else None
    return match[1] if match else None
