"""Adding and changing a caller that authenticates with a token or a key."""

from collections.abc import Mapping
from contextlib import suppress
import secrets
from typing import Any, ClassVar

import voluptuous as vol

from homeassistant.config_entries import (
    ConfigSubentryFlow,
    SubentryFlowResult,
    UnknownSubEntry,
)
from homeassistant.const import CONF_NAME
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ..helpers.form_alert import async_with_alert
from ..helpers.form_edits import merge_edits
from ..protocols.serving import CallerRows
from .caller_fields import (
    CHANGE_FIELDS,
    FORM_FIELDS,
    MAX_CALLERS,
    CallerFieldError,
    checked_name,
    rights_from_form,
    suggested_rights,
    token_digest,
)
from .urls import curl_line, entry_urls


class TokenFlow(ConfigSubentryFlow):
    """Only a token's digest is stored, so the token is shown once, when it is added."""

    token_field: ClassVar[str]
    list_path: ClassVar[str]
    """The path of the API's device list, for a curl line to try the token with."""
    _token: str | None = None
    _opened: Mapping[str, Any] | None = None
    """The caller as it was when the form was first shown."""

    def new_token(self) -> str:
        """Return a random token."""
        return secrets.token_urlsafe(24)

    def own_data(self) -> dict[str, Any]:
        """Return what the API stores for a new caller, beside the common fields."""
        return {}

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Suggest a random token, and ask for the caller's name and rights."""
        others = self._others()
        if len(others) >= MAX_CALLERS:
            return self.async_abort(reason="too_many_callers")
        self._token = self._token or self.new_token()
        field = self.token_field
        errors = {}
        if user_input is not None:
            try:
                data = {
                    **self.own_data(),
                    CONF_NAME: checked_name(CONF_NAME, user_input[CONF_NAME], others),
                    "digest": token_digest(field, user_input[field], others),
                    **rights_from_form(self.hass, user_input, {}),
                }
            except CallerFieldError as err:
                errors[err.field] = err.form_error
            else:
                return self.async_create_entry(title=data[CONF_NAME], data=data)
            with suppress(CallerFieldError):
                # The form comes back with the user's own token, so the command has it too.
                token_digest(field, user_input[field], others)
                self._token = user_input[field].strip()
        url = entry_urls(self.hass, self._get_entry()).base
        curl = curl_line(f"{url}{self.list_path}", self._token)
        return self._show(
            "user",
            {
                vol.Required(field, default=self._token): selector.TextSelector(),
                **FORM_FIELDS,
            },
            user_input or suggested_rights(None),
            errors,
            curl=curl,
        )

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Change a caller's name and rights. It keeps its token."""
        try:
            caller = self._get_reconfigure_subentry()
        except UnknownSubEntry:
            return self.async_abort(reason="caller_removed")
        opened = self._opened = self._opened or caller.data
        errors = {}
        if user_input is not None:
            name = user_input[CONF_NAME]
            try:
                if name != opened[CONF_NAME]:
                    name = checked_name(
                        CONF_NAME, name, self._others(caller.subentry_id)
                    )
                rights = rights_from_form(self.hass, user_input, opened)
            except CallerFieldError as err:
                errors[err.field] = err.form_error
            else:
                kept = {key: opened[key] for key in opened if key not in FORM_FIELDS}
                data = merge_edits(
                    opened, {**kept, **rights, CONF_NAME: name}, caller.data
                )
                return self.async_update_and_abort(
                    self._get_entry(), caller, title=data[CONF_NAME], data=data
                )
        shown = user_input or {CONF_NAME: opened[CONF_NAME], **suggested_rights(opened)}
        return self._show("reconfigure", CHANGE_FIELDS, shown, errors)

    def _others(self, own_id: str | None = None) -> CallerRows:
        subentries = self._get_entry().subentries
        return {key: other.data for key, other in subentries.items() if key != own_id}

    def _show(
        self,
        step_id: str,
        fields: VolDictType,
        shown: Mapping[str, Any],
        errors: dict[str, str],
        **placeholders: str,
    ) -> SubentryFlowResult:
        schema = vol.Schema(
            {vol.Required(CONF_NAME): selector.TextSelector(), **fields}
        )
        form = self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, shown),
            errors=errors,
            description_placeholders=placeholders,
        )
        return async_with_alert(self, form)
