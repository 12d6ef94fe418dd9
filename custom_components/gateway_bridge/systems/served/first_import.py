"""The set-up form's offer to import the ids of a connected gateway."""

import voluptuous as vol

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ...const import CONF_PEER, CONF_SYSTEM, DOMAIN
from ...coordinator import GatewayEntry
from ...exposure.installation import async_installation
from ...helpers.errors import translate_errors
from ...helpers.notifications import async_error_text, async_text
from ...model import GatewayError
from ...serve.id_admin import IdAdmin
from ...serve.id_entities import Obstacle
from ...serve.id_import import IdRow, async_read_source
from ...serve.runtime import ServedEntry
from .contracts import CONTRACTS

CONF_SOURCE = "source_entry_id"


def import_sources(
    hass: HomeAssistant, contract: str, installation: str
) -> list[GatewayEntry]:
    """Return the connected gateways whose ids an API can import."""
    return [
        entry
        for entry in hass.config_entries.async_loaded_entries(DOMAIN)
        if entry.data[CONF_SYSTEM] == contract
        and entry.data.get(CONF_PEER) != installation
    ]


class FirstImport:
    """Reads the gateway while the form can show an error, and imports after set-up."""

    def __init__(self, hass: HomeAssistant, contract: str) -> None:
        """Prepare the offer for one API."""
        self._hass = hass
        self._name = contract
        self._contract = CONTRACTS[contract]
        self._source_id: str | None = None
        self._rows: list[IdRow] = []

    async def async_fields(self) -> VolDictType:
        """Return the form's field, if a gateway of this kind is connected."""
        installation = await async_installation(self._hass)
        options = [
            selector.SelectOptionDict(value=entry.entry_id, label=entry.title)
            for entry in import_sources(self._hass, self._name, installation)
        ]
        config = selector.SelectSelectorConfig(
            options=options, mode=selector.SelectSelectorMode.DROPDOWN
        )
        field = selector.SelectSelector(config)
        return {vol.Optional(CONF_SOURCE): field} if options else {}

    async def async_read(self, source_id: str | None) -> bool:
        """Read the chosen gateway, if any. Return False if it cannot be read."""
        self._source_id = source_id
        self._rows = []
        if source_id is None:
            return True
        source: GatewayEntry | None = self._hass.config_entries.async_get_entry(
            source_id
        )
        if source is None or source.state is not ConfigEntryState.LOADED:
            return False
        try:
            self._rows = await async_read_source(
                self._hass, source, self._contract.id_rules
            )
        except GatewayError:
            return False
        return True

    async def async_finish(self, entry: ServedEntry) -> None:
        """Import into the new entry, and tell the owner what is left to do."""
        if not self._rows:
            return
        if entry.state is not ConfigEntryState.LOADED:
            self._notify(entry, "id_import_failed", detail=entry.reason or "")
            return
        api = entry.runtime_data.api
        admin = IdAdmin(api.context, api.server, self._contract)
        try:
            with translate_errors(entry.title):
                report = await admin.async_import(self._rows, source_id=self._source_id)
        except HomeAssistantError as err:
            self._notify(
                entry, "id_import_failed", detail=async_error_text(self._hass, err)
            )
            return
        if waiting := "\n".join(
            f"- `{row['entity_id']}`: `{row['id']}`"
            for row in report["skipped"]
            if row["reason"] == Obstacle.SET_BY_NAME
        ):
            self._notify(entry, "id_import_left_out", entities=waiting)

    def _notify(self, entry: ConfigEntry, key: str, **placeholders: str) -> None:
        message = async_text(self._hass, key, **placeholders)
        persistent_notification.async_create(self._hass, message, entry.title)
