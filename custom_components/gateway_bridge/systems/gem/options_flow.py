"""The options of a GEM connection."""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult, OptionsFlowWithReload
from homeassistant.const import CONF_TEMPERATURE_UNIT, UnitOfTemperature
from homeassistant.helpers import selector

_UNITS = [UnitOfTemperature.CELSIUS.value, UnitOfTemperature.FAHRENHEIT.value]
_SCHEMA = vol.Schema(
    {
        vol.Optional(CONF_TEMPERATURE_UNIT): selector.SelectSelector(
            selector.SelectSelectorConfig(
                options=_UNITS, mode=selector.SelectSelectorMode.DROPDOWN
            )
        )
    }
)


class GemOptionsFlow(OptionsFlowWithReload):
    """Asks for the unit of the thermostats' temperatures, which GEM does not report."""

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the form."""
        return await self.async_step_gem_options()

    async def async_step_gem_options(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the temperature unit."""
        if user_input is not None:
            return self.async_create_entry(data=user_input)
        return self.async_show_form(
            step_id="gem_options",
            data_schema=self.add_suggested_values_to_schema(
                _SCHEMA, self.config_entry.options
            ),
        )
