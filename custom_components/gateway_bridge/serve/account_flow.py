"""Adding and changing an account of a served API."""

from collections.abc import Mapping
from typing import Any, ClassVar

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
    UnknownSubEntry,
)
from homeassistant.const import CONF_NAME, CONF_PASSWORD, CONF_USERNAME
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ..helpers.form_alert import async_with_alert
from ..helpers.form_edits import merge_edits
from ..protocols.serving.accounts import (
    MAX_ACCOUNTS,
    PASSWORD_HASH,
    SUBENTRY,
    is_username,
)
from ..protocols.serving.callers import name_of
from ..protocols.serving.passwords import hash_password
from ..protocols.serving.rights import FIELDS
from .caller_fields import (
    CHANGE_FIELDS,
    FORM_FIELDS,
    CallerFieldError,
    rights_from_form,
    suggested_rights,
)

_PASSWORD = selector.TextSelector(
    selector.TextSelectorConfig(type=selector.TextSelectorType.PASSWORD)
)


def _defaulting_to(data: Mapping[str, Any], field: Any) -> Any:
    """Default a field to its stored value, as its usual default could grant more rights."""
    if field.default is vol.UNDEFINED or field.schema not in data:
        return field
    return vol.Optional(field.schema, default=data[field.schema])


class AccountFlow(ConfigSubentryFlow):
    """Asks for a username and a password, which is stored hashed. An API adds fields."""

    max_username: ClassVar[int]
    _opened: Mapping[str, Any] | None = None
    """The account as it was when the form was first shown."""

    def fields(self) -> VolDictType:
        """Return the API's own fields."""
        raise NotImplementedError

    def check(self, data: Mapping[str, Any]) -> dict[str, str]:
        """Return the errors in the API's own fields."""
        return {}

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Add an account."""
        if len(self._other_accounts()) >= MAX_ACCOUNTS:
            return self.async_abort(reason="too_many_accounts")
        return await self._async_step("user", user_input)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Change an account. Without a password, it keeps the one it has."""
        return await self._async_step("reconfigure", user_input)

    @property
    def _account(self) -> ConfigSubentry | None:
        return (
            self._get_reconfigure_subentry()
            if self.source == SOURCE_RECONFIGURE
            else None
        )

    def _other_accounts(self) -> list[ConfigSubentry]:
        accounts = self._get_entry().get_subentries_of_type(SUBENTRY)
        return [other for other in accounts if other is not self._account]

    async def _async_step(
        self, step_id: str, user_input: dict[str, Any] | None
    ) -> SubentryFlowResult:
        # Hash first. The account could change while the hash is being computed.
        password = (user_input or {}).get(CONF_PASSWORD)
        hashed = {PASSWORD_HASH: await hash_password(password)} if password else {}
        try:
            account = self._account
            fields = self.fields()
        except UnknownSubEntry:
            return self.async_abort(reason="account_removed")
        if self._opened is None:
            self._opened = account.data if account else {}
        opened = self._opened
        shown = {**opened, **suggested_rights(opened if account else None)}
        fields = {_defaulting_to(shown, name): field for name, field in fields.items()}
        errors: dict[str, str] = {}
        if user_input is not None:
            shown = {
                name: value
                for name, value in user_input.items()
                if name != CONF_PASSWORD
            }
            data = {name: shown[name] for name in shown if name not in CHANGE_FIELDS}
            data |= {CONF_USERNAME: user_input[CONF_USERNAME].strip(), **hashed}
            try:
                data |= rights_from_form(self.hass, user_input, opened)
            except CallerFieldError as err:
                errors[err.field] = err.form_error
            if account:
                # Keep what the form does not show, such as a name set through the API.
                kept = {
                    name: value
                    for name, value in opened.items()
                    if name not in fields and name not in FIELDS
                }
                data = merge_edits(opened, kept | data, account.data)
                if data[CONF_USERNAME] != account.data[CONF_USERNAME]:
                    data.pop(CONF_NAME, None)  # A new username is also the new name.
            errors |= self._check_login(data) | self.check(data)
            if not errors and account is None:
                return self.async_create_entry(title=data[CONF_USERNAME], data=data)
            if not errors and account:
                return self.async_update_and_abort(
                    self._get_entry(),
                    account,
                    title=name_of(data),
                    data=data,
                )
        schema = vol.Schema(
            {
                vol.Required(CONF_USERNAME): selector.TextSelector(),
                (vol.Optional if account else vol.Required)(CONF_PASSWORD): _PASSWORD,
                **(CHANGE_FIELDS if account else FORM_FIELDS),
                **fields,
            }
        )
        form = self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, shown),
            errors=errors,
            description_placeholders={"limit": str(self.max_username)},
        )
        return async_with_alert(self, form)

    def _check_login(self, data: Mapping[str, Any]) -> dict[str, str]:
        if not is_username(data[CONF_USERNAME], self.max_username):
            return {CONF_USERNAME: "invalid_username"}
        if any(
            other.data[CONF_USERNAME] == data[CONF_USERNAME]
            for other in self._other_accounts()
        ):
            return {CONF_USERNAME: "username_taken"}
        if PASSWORD_HASH not in data and self._account is None:
            return {CONF_PASSWORD: "password_required"}
        return {}
