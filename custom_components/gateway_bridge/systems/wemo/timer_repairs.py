"""The repair flows that adopt a plug's found rules, and restore its lost ones."""

from typing import Any, override

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.selector import BooleanSelector

from ...coordinator import GatewayEntry
from ...helpers.confirm_flow import OneStepFlow
from ...helpers.errors import error_detail
from ...helpers.timer_issues import TIMERS_FOUND, TIMERS_LOST
from ...model import GatewayError, OfflineError, Phrase
from ...model.features import SupportsPlugRules
from ...protocols.timers.transfer import plan_import

_FIELDS = {TIMERS_FOUND: "adopt", TIMERS_LOST: "restore"}
"""The checkbox of each repair. Clearing it declines the offer."""


class TimerRepairFlow(OneStepFlow):
    """Shows the timers that an issue is about, and acts when the user agrees."""

    @override
    async def _async_confirm(
        self, issue: ir.IssueEntry, user_input: Any
    ) -> RepairsFlowResult:
        """Keep the form open if the plug does not answer."""
        placeholders = dict(issue.translation_placeholders or {})
        field = _FIELDS[self._data["problem"]]
        errors = None
        if user_input is not None:
            try:
                await self._async_repair(agreed=user_input[field])
            except GatewayError as err:
                errors = {"base": "timers_not_changed"}
                placeholders["detail"] = error_detail(err)
            else:
                return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema(
                {vol.Optional(field, default=True): BooleanSelector()}
            ),
            errors=errors,
            description_placeholders=placeholders,
        )

    async def _async_repair(self, *, agreed: bool) -> None:
        if self._data["problem"] == TIMERS_FOUND and not agreed:
            return
        entry: GatewayEntry | None = self.hass.config_entries.async_get_entry(
            self._data["entry_id"]
        )
        if entry is None or entry.state is not ConfigEntryState.LOADED:
            raise OfflineError(Phrase("the plug is not connected"))
        client = entry.runtime_data.client
        assert isinstance(client, SupportsPlugRules)
        device_id = self._data["device_id"]
        if self._data["problem"] == TIMERS_FOUND:
            await client.adopt_timers(device_id)
            return
        if agreed:
            # One at a time, so that a failure leaves the rest to be restored later.
            for timer in client.lost_timers(device_id):
                await (await plan_import(client, device_id, [timer])).apply()
        await client.forget_lost_timers(device_id)


def timer_fix_flow(data: dict[str, Any]) -> RepairsFlow | None:
    """Return the flow for a repair, if it is about a plug's timers."""
    return TimerRepairFlow(data) if data.get("problem") in _FIELDS else None
