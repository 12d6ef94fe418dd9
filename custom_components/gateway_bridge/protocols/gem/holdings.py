"""The zones and macros that identify a GEM controller, which has no serial number."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ...model import ForbiddenError, Holdings, NotFoundError
from ..common.jsonio import as_text
from . import wire
from .api import GemApi


def of(api: GemApi, zones: wire.Rows, macros: wire.Rows) -> Holdings:
    """Return the ids with their names, because all controllers use the same ids."""
    return Holdings(
        {str(key): _names(row) or [f"Zone {key}"] for key, row in zones.items()},
        {str(key): _names(row) for key, row in macros.items()},
        api.transport.peer,
    )


async def read(api: GemApi, *, with_macros: bool = False) -> Holdings:
    """Read the zones. Read the macros too if there are no zones, or on request.

    The result is empty for an account without the query permission.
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
