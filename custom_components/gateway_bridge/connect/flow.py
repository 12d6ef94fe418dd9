"""What the set-up flows of all connections share."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Any, cast

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_REAUTH,
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import (
    CONF_HOST,
    CONF_PASSWORD,
    CONF_URL,
    CONF_USERNAME,
    CONF_VERIFY_SSL,
)
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers import selector
from homeassistant.helpers.translation import async_load_integrations
from homeassistant.helpers.typing import VolDictType

from ..const import CONF_KEY, CONF_SYSTEM, DOMAIN, SERVE
from ..helpers.form_alert import async_with_alert
from ..model import GatewayError, InvalidValueError, UnreachableError
from ..protocols.common.address import candidates
from ..protocols.common.transport import Transport
from .transport import async_transport

API_PATH = "/api(?!/gateway_bridge/)(?:/|$)"
"""Matches the start of a gateway's /api path in a URL, but not a served API's prefix."""
SECRET = selector.TextSelector(
    selector.TextSelectorConfig(type=selector.TextSelectorType.PASSWORD)
)
HOST_FIELD: VolDictType = {vol.Required(CONF_HOST): selector.TextSelector()}
LOGIN_FIELDS: VolDictType = {
    vol.Required(CONF_USERNAME): selector.TextSelector(),
    vol.Required(CONF_PASSWORD): SECRET,
}
VERIFY_FIELD: VolDictType = {
    vol.Optional(CONF_VERIFY_SSL, default=True): selector.BooleanSelector()
}

# In the forms of an existing entry, a field that is left out keeps its stored value.
KEPT_HOST_FIELD: VolDictType = {vol.Optional(CONF_HOST): selector.TextSelector()}
KEPT_LOGIN_FIELDS: VolDictType = {
    vol.Optional(CONF_USERNAME): selector.TextSelector(),
    vol.Optional(CONF_PASSWORD): SECRET,
}
KEPT_VERIFY_FIELD: VolDictType = {
    vol.Optional(CONF_VERIFY_SSL): selector.BooleanSelector()
}
CHANGE_LOGIN_FORM = KEPT_HOST_FIELD | KEPT_LOGIN_FIELDS | KEPT_VERIFY_FIELD
"""The fields that reconfigure or reauthenticate a gateway with a username."""


def form_error(error: GatewayError, *known: str) -> dict[str, str]:
    """Turn an error into form errors. `known` lists the codes the form has texts for."""
    if isinstance(error, InvalidValueError) and error.field == CONF_HOST:
        return {CONF_HOST: "invalid_host"}
    return {
        "base": error.code if error.code in {"tls_failed", *known} else "cannot_connect"
    }


def _title_suffix(data: Mapping[str, Any]) -> str:
    """Return the " at <address>" that distinguishes entries with the same title."""
    address = (
        data[CONF_URL].partition("://")[2] if CONF_URL in data else data[CONF_HOST]
    )
    return f" at {address}"


class ConnectionFlow(ConfigFlow):
    """Routes reauth and reconfigure to a system's steps, and saves the entry."""

    async def async_step_reauth(
        self, entry_data: Mapping[str, Any]
    ) -> ConfigFlowResult:
        """Start over with new credentials."""
        await self._async_load_texts()
        return await self._async_go_to(f"{entry_data[CONF_SYSTEM]}_reauth")

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go through a system's set-up again, for an entry that exists."""
        system = self._get_reconfigure_entry().data[CONF_SYSTEM]
        if system == SERVE:
            return self.async_abort(reason="use_options")
        await self._async_load_texts()
        # A system without a login needs no step of its own, and reuses its first one.
        step_id = f"{system}_reconfigure"
        has_step = hasattr(self, f"async_step_{step_id}")
        return await self._async_go_to(step_id if has_step else system)

    @property
    def _entry(self) -> ConfigEntry | None:
        """Return the entry that the flow is changing, if it is not adding one."""
        if self.source == SOURCE_REAUTH:
            return self._get_reauth_entry()
        return (
            self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        )

    async def _async_load_texts(self) -> None:
        """Load the translations, which core does only after the integration is set up."""
        await async_load_integrations(self.hass, {DOMAIN})

    async def _async_go_to(self, step_id: str) -> ConfigFlowResult:
        return cast(ConfigFlowResult, await getattr(self, f"async_step_{step_id}")())

    def _with_entry_data(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        """Return the user's input, with the entry's data for the fields left out."""
        data = self._entry.data if self._entry else {}
        given = {CONF_HOST: data.get(CONF_URL), **data, **user_input}
        if CONF_PASSWORD in data and not given[CONF_PASSWORD]:
            given[CONF_PASSWORD] = data[CONF_PASSWORD]
        return given

    def _is_new_address(self, transport: Transport) -> bool:
        """Tell whether an existing entry is being pointed somewhere else."""
        entry = self._entry
        return entry is not None and str(transport.url) != entry.data[CONF_URL]

    async def _async_claim(self, unique_id: str) -> None:
        """End the flow unless this gateway is new, or the one that the entry is for."""
        await self.async_set_unique_id(unique_id, raise_on_progress=False)
        if self._entry:
            self._abort_if_unique_id_mismatch(reason="another_gateway")
        else:
            self._abort_if_unique_id_configured()

    def _abort_if_connected(self, system: str, url: str) -> None:
        """End the flow if another entry has the address of a gateway that has no id."""
        for entry in self._async_current_entries(include_ignore=False):
            same = (entry.data[CONF_SYSTEM], entry.data.get(CONF_URL)) == (system, url)
            if same and entry is not self._entry:
                raise AbortFlow("already_configured")

    def _show(
        self,
        step_id: str,
        fields: VolDictType,
        user_input: Mapping[str, Any] | None,
        errors: dict[str, str] | None = None,
    ) -> ConfigFlowResult:
        """Show a form, filled in with what was typed or what the entry has."""
        shown = {
            name: value
            for name, value in self._with_entry_data(user_input or {}).items()
            if name not in {CONF_KEY, CONF_PASSWORD}
        }
        form = self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), shown),
            errors=errors,
        )
        return async_with_alert(self, form)

    async def _async_find[T](
        self,
        user_input: Mapping[str, Any],
        probe: Callable[[Transport], Awaitable[T]],
        *,
        ports: Sequence[int],
        api_path: str,
    ) -> tuple[dict[str, Any], T]:
        """Probe each URL that the typed address could mean, until one answers.

        Return the entry data for that URL, and the probe's result.
        """
        failures: list[UnreachableError] = []
        for url in candidates(user_input[CONF_HOST], ports=ports, api_path=api_path):
            data = {
                CONF_URL: str(url),
                CONF_VERIFY_SSL: user_input.get(CONF_VERIFY_SSL, True),
            }
            try:
                return data, await probe(async_transport(self.hass, data))
            except UnreachableError as err:
                failures.append(err)
        # Prefer a specific error, such as a wrong reply, to that of a closed port.
        raise min(failures, key=lambda error: error.code == UnreachableError.code)

    def _finish(
        self, system: str, title: str, data: Mapping[str, Any], note: str = ""
    ) -> ConfigFlowResult:
        """Add the entry, or update the one that the flow is for, and show any note."""
        if entry := self._entry:
            self._move(entry, data)
            return self.async_abort(
                reason=f"{self.source}_successful",
                description_placeholders={"note": note},
            )
        entries = self._async_current_entries(include_ignore=False)
        is_taken = any(other.title == title for other in entries)
        return self.async_create_entry(
            title=title + _title_suffix(data) if is_taken else title,
            data={CONF_SYSTEM: system, **data},
            description="note" if note else None,
            description_placeholders={"note": note},
        )

    def _move(self, entry: ConfigEntry, data: Mapping[str, Any]) -> None:
        """Change an entry's data and reload it, which no update listener does."""
        title = entry.title
        data = {**entry.data, **data}
        if title.endswith(old := _title_suffix(entry.data)):
            title = title.removesuffix(old) + _title_suffix(data)
        self.hass.config_entries.async_update_entry(entry, title=title, data=data)
        self.hass.config_entries.async_schedule_reload(entry.entry_id)
