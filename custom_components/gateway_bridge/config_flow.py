"""The set-up flow: a menu, and behind it the steps of each system."""

from typing import Any, override

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlowResult,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.core import callback

from .const import CONF_CONTRACT, CONF_SYSTEM, DOMAIN, IHOST, SERVE
from .systems import SYSTEMS
from .systems.gem.flow import GemFlow
from .systems.ihost.flow import IHostFlow
from .systems.ihost.publish_flow import PublishFlow
from .systems.izot.flow import IzotFlow
from .systems.open_wemo.flow import OpenWemoFlow
from .systems.served.contracts import CONTRACTS
from .systems.served.flow import ServeFlow, ServeOptionsFlow
from .systems.wemo.flow import WemoFlow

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
