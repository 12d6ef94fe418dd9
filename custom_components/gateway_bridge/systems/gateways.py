"""The list of supported gateway systems. All other tables are derived from it."""

from collections.abc import Mapping
from typing import Any

from ..const import GEM, IHOST, IZOT, OPEN_WEMO, WEMO
from . import gem, ihost, izot, open_wemo, wemo
from .system import System

GATEWAYS: Mapping[str, System[Any]] = {
    IHOST: ihost.SYSTEM,
    GEM: gem.SYSTEM,
    IZOT: izot.SYSTEM,
    OPEN_WEMO: open_wemo.SYSTEM,
    WEMO: wemo.SYSTEM,
}
"""By the name that config entries store, in the order of the set-up menu."""
