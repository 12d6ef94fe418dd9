"""Adding a served API."""

from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigFlow, ConfigFlowResult
from homeassistant.helpers import selector

from ...const import CONF_CONTRACT, CONF_SYSTEM, SERVE
from ...exposure.new_types import CONF_NEW_TYPES
from ...serve.urls import unique_id
from .contracts import CONTRACTS
from .first_import import CONF_SOURCE, FirstImport
from .form import ExposeForm, url_placeholders
from .options_flow import ServeOptionsFlow

__all__ = ["ServeFlow", "ServeOptionsFlow"]


class ServeFlow(ConfigFlow):
    """The steps that add a served API."""

    _contract: str
    _first_import: FirstImport | None = None

    async def async_step_serve(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask which API to serve."""
        if user_input is None:
            choice = selector.SelectSelector(
                selector.SelectSelectorConfig(
                    options=list(CONTRACTS), translation_key=CONF_CONTRACT
                )
            )
            return self.async_show_form(
                step_id=SERVE,
                data_schema=vol.Schema({vol.Required(CONF_CONTRACT): choice}),
                last_step=False,
            )
        self._contract = user_input[CONF_CONTRACT]
        await self.async_set_unique_id(
            unique_id(self._contract), raise_on_progress=False
        )
        self._abort_if_unique_id_configured(error="already_served")
        return await self.async_step_expose()

    async def async_step_expose(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to expose, and where."""
        offer = FirstImport(self.hass, self._contract)
        form = ExposeForm(self, self._contract, first_fields=await offer.async_fields())
        if user_input is None:
            return form.show("expose", {})
        if not await offer.async_read(user_input.get(CONF_SOURCE)):
            form.add_error("cannot_import")
        if (options := await form.async_accept(user_input)) is None:
            return form.show("expose", user_input)
        self._first_import = offer
        return self._create_served_entry(options)

    @override
    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        """Import the gateway that the user chose, now that the API is served."""
        if self._first_import:
            await self._first_import.async_finish(result["result"])
        return await super().async_on_create_entry(result)

    def _create_served_entry(self, options: dict[str, Any]) -> ConfigFlowResult:
        self._abort_if_unique_id_configured(error="already_served")
        return self.async_create_entry(
            title=CONTRACTS[self._contract].title,
            data={
                CONF_SYSTEM: SERVE,
                CONF_CONTRACT: self._contract,
                CONF_NEW_TYPES: True,
            },
            options=options,
            description=f"serve_{self._contract}",
            description_placeholders=url_placeholders(
                self.hass, self._contract, options
            ),
        )
