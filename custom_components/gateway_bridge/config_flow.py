"""The config flow: a menu that leads to each system's own steps."""

from typing import Any, override

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlowResult,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.core import callback

from .connect.identity import Recognition
from .connect.recognition_flow import RecognitionFlow
from .const import CONF_CONTRACT, CONF_SYSTEM, DOMAIN
from .model import UnsupportedError
from .systems import SYSTEMS
from .systems.served.contracts import CONTRACTS

_SYSTEM_FLOWS = [
    system.config_flow for system in SYSTEMS.values() if system.config_flow
]
_OPTIONS_FLOWS = {
    name: system.options_flow for name, system in SYSTEMS.items() if system.options_flow
}


# Home Assistant allows one flow class per integration, so this one inherits the steps
# of every system. mypy cannot follow a computed list of base classes.
class GatewayBridgeConfigFlow(*_SYSTEM_FLOWS, RecognitionFlow, domain=DOMAIN):  # type: ignore[misc]
    """Adds a connection or a served API."""

    VERSION = 1

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to add."""
        await self._async_load_texts()
        return self.async_show_menu(step_id="user", menu_options=list(SYSTEMS))

    @override
    def _recognition_of(self, system: str) -> Recognition:
        if (recognition := SYSTEMS[system].recognition) is None:
            raise UnsupportedError(f"the system {system} has no recognition")
        return recognition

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
