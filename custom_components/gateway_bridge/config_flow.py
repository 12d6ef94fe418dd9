"""The set-up flow: a menu, and behind it the steps of each system."""

from typing import Any, override

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlowResult,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.core import callback

from .connect.flows.gem import GemFlow
from .connect.flows.ihost import IHostFlow
from .connect.flows.izot import IzotFlow
from .connect.flows.open_wemo import OpenWemoFlow
from .connect.flows.publish import PublishFlow
from .connect.flows.wemo import WemoFlow
from .const import CONF_CONTRACT, CONF_SYSTEM, DOMAIN, IHOST, SERVE
from .serve.contracts import CONTRACTS
from .serve.flows.serve import ServeFlow, ServeOptionsFlow
from .systems import SYSTEMS

_OPTIONS_FLOWS: dict[str, type[OptionsFlow]] = {
    IHOST: PublishFlow,
    SERVE: ServeOptionsFlow,
}


class GatewayBridgeConfigFlow(
    IHostFlow, GemFlow, IzotFlow, OpenWemoFlow, WemoFlow, ServeFlow, domain=DOMAIN
):
    """Adds a connection or a served contract."""

    VERSION = 1

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to add."""
        await self._async_load_texts()
        return self.async_show_menu(step_id="user", menu_options=list(SYSTEMS))

    @classmethod
    @callback
    @override
    def async_supports_options_flow(cls, config_entry: ConfigEntry) -> bool:
        """Tell whether an entry has options."""
        return config_entry.data.get(CONF_SYSTEM) in _OPTIONS_FLOWS

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        """Return the flow for an entry's options."""
        return _OPTIONS_FLOWS[config_entry.data[CONF_SYSTEM]]()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        """Return the kinds of credentials that a served entry can have."""
        contract = CONTRACTS.get(config_entry.data.get(CONF_CONTRACT, ""))
        return dict(contract.subentries) if contract else {}
