"""What a system tells the rest of the integration about itself."""

from collections.abc import Awaitable, Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from homeassistant.components.repairs import RepairsFlow
from homeassistant.config_entries import ConfigEntry, ConfigFlow, OptionsFlow
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant

from ..connect.identity import Recognition
from ..connect.runtime import ConnectionCoordinator
from ..coordinator import GatewayCoordinator
from ..helpers.storage import EntryStorage
from ..model import Client
from ..serve.contract import Contract


@dataclass(frozen=True, slots=True)
class System[C: Client]:
    """One kind of config entry. Each package in `systems` exports one as `SYSTEM`."""

    create: Callable[[HomeAssistant, ConfigEntry, EntryStorage], Awaitable[C]]
    """Returns the client of an entry."""
    platforms: Callable[[ConfigEntry], tuple[Platform, ...]]
    """Returns the entity platforms that an entry needs."""
    remove: Callable[[HomeAssistant, ConfigEntry], Awaitable[None]] | None = None
    """Cleans up what a deleted entry left outside its own storage."""
    _: KW_ONLY
    config_flow: type[ConfigFlow] | None = None
    """The system's steps, which become part of the integration's config flow."""
    options_flow: type[OptionsFlow] | None = None
    contract: Contract | None = None
    """How to serve the system's API, if it can be served."""
    recognition: Recognition | None = None
    """How to recognise a gateway that has no serial number."""
    setup: Callable[[HomeAssistant], None] | None = None
    """Registers what cannot be unregistered, such as views. Runs once, at start."""
    fix_flow: Callable[[dict[str, Any]], RepairsFlow | None] | None = None
    """Returns the flow for a repair's data, or None if the repair is another system's."""

    def create_coordinator(
        self, hass: HomeAssistant, entry: ConfigEntry, client: C
    ) -> GatewayCoordinator:
        """Return the runtime data of an entry."""
        return ConnectionCoordinator(hass, entry, client, self.recognition)
