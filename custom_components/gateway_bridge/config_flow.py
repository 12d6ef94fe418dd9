"""The set-up flow: a menu, and behind it the steps of each system."""

from typing import Any, override

from homeassistant.config_entries import ConfigEntry, ConfigFlowResult, OptionsFlow
from homeassistant.core import callback

from .connect.flows.ihost import IHostFlow
from .const import CONF_SYSTEM, DOMAIN, SERVE
from .serve.flows.serve import ServeFlow, ServeOptionsFlow
from .systems import SYSTEMS


class GatewayBridgeConfigFlow(IHostFlow, ServeFlow, domain=DOMAIN):
    """Adds a connection or a served contract."""

    VERSION = 1

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to add."""
        return self.async_show_menu(step_id="user", menu_options=list(SYSTEMS))

    @classmethod
    @callback
    @override
    def async_supports_options_flow(cls, config_entry: ConfigEntry) -> bool:
        """Tell whether an entry has options."""
        return bool(config_entry.data[CONF_SYSTEM] == SERVE)

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        """Return the flow for an entry's options."""
        return ServeOptionsFlow()
