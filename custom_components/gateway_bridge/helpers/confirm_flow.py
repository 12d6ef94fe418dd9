"""The bases of the repair flows that have one step."""

from typing import Any, override

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntry
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN


class OneStepFlow(RepairsFlow):
    """Has a single form, and ends if its issue has gone."""

    def __init__(self, data: dict[str, Any]) -> None:
        """Keep the issue's data, which names the entry."""
        self._data = data

    async def async_step_init(self, user_input: Any = None) -> RepairsFlowResult:
        """Go to the only step."""
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: Any = None) -> RepairsFlowResult:
        """Ask for confirmation, then carry out the repair."""
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        if issue is None:
            return self.async_abort(reason="expired")
        return await self._async_confirm(issue, user_input)

    async def _async_confirm(
        self, issue: ir.IssueEntry, user_input: Any
    ) -> RepairsFlowResult:
        raise NotImplementedError


class ConfirmFlow(OneStepFlow):
    """Shows the issue's text, and acts when the user agrees."""

    @override
    async def _async_confirm(
        self, issue: ir.IssueEntry, user_input: Any
    ) -> RepairsFlowResult:
        entry = self.hass.config_entries.async_get_entry(self._data["entry_id"])
        if entry is None:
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
