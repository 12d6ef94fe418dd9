"""Serial numbers that say which Gateway Bridge installation a device came from.

The mark travels with the device, so a copy of one's own entity is known as such
whatever has been lost or restarted in between.
"""

import re
from typing import Any

_MARKED = re.compile(r"gb-([0-9a-f]{16})-(.+)", re.DOTALL)


def mark(installation: str, serial: str) -> str:
    """Return a serial number with its origin."""
    return f"gb-{installation}-{serial}"


def origin_of(serial: Any) -> str | None:
    """Return the installation that a serial number is marked with."""
    match = _MARKED.fullmatch(serial) if isinstance(serial, str) else None
    return match[1] if match else None
