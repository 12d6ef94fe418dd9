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
from homeassistant.const import CONF_HOST, CONF_URL, CONF_VERIFY_SSL
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ...const import CONF_SYSTEM, SERVE
from ...model import GatewayError, InvalidValueError, UnreachableError
from ...protocols.address import candidates
from ...protocols.transport import Transport
from ..systems.http import async_transport

HOST_FIELD: VolDictType = {vol.Required(CONF_HOST): selector.TextSelector()}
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

    def _show(
        self,
        step_id: str,
        fields: VolDictType,
        user_input: Mapping[str, Any] | None,
        errors: dict[str, str] | None = None,
    ) -> ConfigFlowResult:
        """Show a form, filled in with what was typed or what the entry has."""
        entry = self._entry
        if user_input is None and entry:
            user_input = {CONF_HOST: entry.data.get(CONF_URL), **entry.data}
        shown = {
            name: value
            for name, value in (user_input or {}).items()
            if name != "password"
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
