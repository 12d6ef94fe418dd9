"""What a GEM controller is recognised by."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ...model import ForbiddenError, Holdings, NotFoundError
from ..common.jsonio import as_text
from . import wire
from .api import GemApi


def of(api: GemApi, zones: wire.Rows, macros: wire.Rows) -> Holdings:
    """Return the holdings in two tables. All controllers use the same small ids."""
    return Holdings(
        {str(key): _names(row) or [f"Zone {key}"] for key, row in zones.items()},
        {str(key): _names(row) for key, row in macros.items()},
        api.transport.peer,
    )


async def read(api: GemApi, *, with_macros: bool = False) -> Holdings:
    """Ask for the zones, and for the macros if there are no zones or if told to.

    A role that may not query sees neither.
    """
    zones: wire.Rows = {}
    macros: wire.Rows = {}
    with suppress(ForbiddenError, NotFoundError):
        zones = wire.by_id(await api.rows("zone"))
        if with_macros or not zones:
            macros = wire.by_id(await api.rows("macro"))
    return of(api, zones, macros)


def _names(row: Mapping[str, Any]) -> list[str]:
    return [name for field in ("label", "name") if (name := as_text(row.get(field)))]
