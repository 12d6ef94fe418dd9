"""The repair flows of the iHost, connected and served."""

from typing import Any, override

import voluptuous as vol

from homeassistant.components.repairs import (
    ConfirmRepairFlow,
    RepairsFlow,
    RepairsFlowResult,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_NAME
from homeassistant.helpers import issue_registry as ir, selector

from ...const import DOMAIN
from ...helpers.confirm_flow import ConfirmFlow
from ...helpers.issues import PUBLISHED_LEFT_BEHIND
from ...serve.caller_fields import (
    FORM_FIELDS,
    CallerFieldError,
    checked_name,
    rights_from_form,
    suggested_rights,
)
from .serving import async_confirm_link, async_deny_link

CONF_DENY = "deny"

_LINK_FORM = vol.Schema(
    {
        vol.Optional(CONF_DENY): selector.BooleanSelector(),
        vol.Optional(CONF_NAME): selector.TextSelector(),
        **FORM_FIELDS,
    }
)


class LinkFlow(ConfirmFlow):
    """Acts as the link button of the served iHost API.

    Home Assistant lets only administrators run a repair.
    """

    @override
    async def async_step_confirm(self, user_input: Any = None) -> RepairsFlowResult:
        """Ask for the caller's rights, then give it access or deny it."""
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        entry = self.hass.config_entries.async_get_entry(self._data["entry_id"])
        if issue is None or entry is None:
            return self.async_abort(reason="expired")
        errors = {}
        if user_input is not None:
            if user_input.get(CONF_DENY):
                async_deny_link(entry, self._data["request_id"])
                return self.async_abort(reason="denied")
            try:
                fields = self._caller_fields(entry, user_input)
            except CallerFieldError as err:
                errors[err.field] = err.form_error
            else:
                async_confirm_link(entry, self._data["request_id"], fields)
                return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=self.add_suggested_values_to_schema(
                _LINK_FORM, user_input or suggested_rights(None)
            ),
            errors=errors,
            description_placeholders=issue.translation_placeholders,
        )

    def _caller_fields(
        self, entry: ConfigEntry, user_input: dict[str, Any]
    ) -> dict[str, Any]:
        fields = rights_from_form(self.hass, user_input, {})
        if name := user_input.get(CONF_NAME, "").strip():
            others = {key: other.data for key, other in entry.subentries.items()}
            fields[CONF_NAME] = checked_name(CONF_NAME, name, others)
        return fields


def fix_flow(data: dict[str, Any]) -> RepairsFlow | None:
    """Return the flow for a repair, if the repair concerns an iHost."""
    if "request_id" in data:
        return LinkFlow(data)
    if data.get("problem") == PUBLISHED_LEFT_BEHIND:
        return ConfirmRepairFlow()
    return None
