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
from homeassistant.helpers.typing import VolDictType

from ...const import CONF_KEY, CONF_SYSTEM, SERVE
from ...model import GatewayError, InvalidValueError, UnreachableError
from ...protocols.address import candidates
from ...protocols.transport import Transport
from ..systems.http import async_transport

API_PATH = "/api(?!/gateway_bridge/)(?:/|$)"
"""Where the path of an API under /api begins, past the prefix of a served one."""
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


def form_error(error: GatewayError, *known: str) -> dict[str, str]:
    """Return a failure as the errors of a form that has texts for the known codes."""
    if isinstance(error, InvalidValueError) and error.field == CONF_HOST:
        return {CONF_HOST: "invalid_host"}
    return {
        "base": error.code if error.code in {"tls_failed", *known} else "cannot_connect"
    }


class ConnectionFlow(ConfigFlow):
    """Sends reauth and reconfigure to a system's own steps, and ends any flow."""

    async def async_step_reauth(
        self, entry_data: Mapping[str, Any]
    ) -> ConfigFlowResult:
        """Start over with new credentials."""
        return await self._async_go_to(f"{entry_data[CONF_SYSTEM]}_reauth")

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go through a system's set-up again, for an entry that exists."""
        system = self._get_reconfigure_entry().data[CONF_SYSTEM]
        if system == SERVE:
            return self.async_abort(reason="use_options")
        return await self._async_go_to(system)

    @property
    def _entry(self) -> ConfigEntry | None:
        """Return the entry that the flow is changing, if it is not adding one."""
        if self.source == SOURCE_REAUTH:
            return self._get_reauth_entry()
        return (
            self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        )

    async def _async_go_to(self, step_id: str) -> ConfigFlowResult:
        return cast(ConfigFlowResult, await getattr(self, f"async_step_{step_id}")())

    def _with_entry_data(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        """Return what was typed, and for the rest what the entry has."""
        data = self._entry.data if self._entry else {}
        return {CONF_HOST: data.get(CONF_URL), **data, **user_input}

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
        if user_input is None:
            user_input = self._with_entry_data({})
        shown = {
            name: value
            for name, value in user_input.items()
            if name not in {CONF_KEY, CONF_PASSWORD}
        }
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), shown),
            errors=errors,
        )

    async def _async_find[T](
        self,
        user_input: Mapping[str, Any],
        probe: Callable[[Transport], Awaitable[T]],
        *,
        ports: Sequence[int],
        api_path: str,
    ) -> tuple[dict[str, Any], T]:
        """Try each meaning of a typed address. Return the entry data of the right one."""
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
        # That something else answers says more than that another port is closed.
        raise min(failures, key=lambda it: it.code == UnreachableError.code)

    def _finish(
        self, system: str, title: str, data: Mapping[str, Any]
    ) -> ConfigFlowResult:
        """Add the entry, or update the one that the flow is for."""
        if entry := self._entry:
            self._move(entry, data)
            return self.async_abort(reason=f"{self.source}_successful")
        return self.async_create_entry(title=title, data={CONF_SYSTEM: system, **data})

    def _move(self, entry: ConfigEntry, data: Mapping[str, Any]) -> None:
        """Change an entry's data and reload it. Update listeners leave this to us."""
        self.hass.config_entries.async_update_entry(entry, data={**entry.data, **data})
        self.hass.config_entries.async_schedule_reload(entry.entry_id)
