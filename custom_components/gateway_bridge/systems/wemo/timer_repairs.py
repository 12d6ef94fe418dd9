"""The repair flows that adopt a plug's found rules, and restore its lost ones."""

from typing import Any

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import issue_registry as ir

from ...const import DOMAIN
from ...helpers.timer_issues import TIMERS_FOUND, TIMERS_LOST
from ...model import GatewayError, OfflineError
from ...model.features import SupportsPlugRules
from ...protocols.timers.transfer import plan_import

CONF_RESTORE = "restore"


class TimerRepairFlow(RepairsFlow):
    """Shows the timers that an issue is about, and acts when the user agrees."""

    def __init__(self, data: dict[str, Any]) -> None:
        """Keep the issue's data, which names the entry and the plug."""
        self._data = data

    async def async_step_init(self, user_input: Any = None) -> RepairsFlowResult:
        """Go to the only step."""
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: Any = None) -> RepairsFlowResult:
        """Ask for confirmation. The form stays open if the plug does not answer."""
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        if issue is None:
            return self.async_abort(reason="expired")
        placeholders = dict(issue.translation_placeholders or {})
        errors = None
        if user_input is not None:
            try:
                await self._async_repair(user_input)
            except GatewayError as err:
                errors = {"base": "timers_not_changed"}
                placeholders["detail"] = str(err)
            else:
                return self.async_create_entry(data={})
        fields = {vol.Optional(CONF_RESTORE, default=True): bool}
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema(
                fields if self._data["problem"] == TIMERS_LOST else {}
            ),
            errors=errors,
            description_placeholders=placeholders,
        )

    async def _async_repair(self, user_input: dict[str, Any]) -> None:
        entry = self.hass.config_entries.async_get_entry(self._data["entry_id"])
        if entry is None or entry.state is not ConfigEntryState.LOADED:
            raise OfflineError("the plug is not connected")
        client: SupportsPlugRules = entry.runtime_data.client
        device_id = self._data["device_id"]
        if self._data["problem"] == TIMERS_FOUND:
            await client.adopt_timers(device_id)
            return
        if user_input[CONF_RESTORE]:
            # One at a time, so that a failure leaves the rest to be restored later.
            for timer in client.lost_timers(device_id):
                await (await plan_import(client, device_id, [timer])).apply()
        await client.forget_lost_timers(device_id)


def timer_fix_flow(data: dict[str, Any]) -> RepairsFlow | None:
    """Return the flow for a repair, if it is about a plug's timers."""
    is_ours = data.get("problem") in {TIMERS_FOUND, TIMERS_LOST}
    return TimerRepairFlow(data) if is_ours else None
