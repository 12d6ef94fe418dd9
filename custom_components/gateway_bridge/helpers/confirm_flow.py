"""The base of a repair flow that only asks for confirmation."""

from typing import Any

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntry
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN


class ConfirmFlow(RepairsFlow):
    """Shows the issue's text, and acts when the user agrees."""

    def __init__(self, data: dict[str, Any]) -> None:
        """Keep the issue's data, which names the entry."""
        self._data = data

    async def async_step_init(self, user_input: Any = None) -> RepairsFlowResult:
        """Go to the only step."""
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: Any = None) -> RepairsFlowResult:
        """Ask for confirmation, then carry out the repair."""
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        entry = self.hass.config_entries.async_get_entry(self._data["entry_id"])
        if issue is None or entry is None:
            return self.async_abort(reason="expired")
        if user_input is None:
            return self.async_show_form(
                step_id="confirm",
                data_schema=vol.Schema({}),
                description_placeholders=issue.translation_placeholders,
            )
        await self._act(entry)
        return self.async_create_entry(data={})

    async def _act(self, entry: ConfigEntry) -> None:
        raise NotImplementedError
