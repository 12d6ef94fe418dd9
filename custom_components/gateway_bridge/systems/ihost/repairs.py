"""The repair flows of the iHost, connected and served."""

from typing import Any, override

from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlow
from homeassistant.config_entries import ConfigEntry

from ...helpers.confirm_flow import ConfirmFlow
from ...helpers.issues import PUBLISHED_LEFT_BEHIND
from .serving import async_confirm_link


class LinkFlow(ConfirmFlow):
    """Acts as the link button of the served iHost API.

    Home Assistant lets only administrators run a repair.
    """

    @override
    async def _act(self, entry: ConfigEntry) -> None:
        async_confirm_link(entry, self._data["request_id"])


def fix_flow(data: dict[str, Any]) -> RepairsFlow | None:
    """Return the flow for a repair, if the repair concerns an iHost."""
    if "request_id" in data:
        return LinkFlow(data)
    if data.get("problem") == PUBLISHED_LEFT_BEHIND:
        return ConfirmRepairFlow()
    return None
