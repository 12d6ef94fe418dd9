"""The runtime data of a connection."""

from typing import override

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_URL
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.update_coordinator import UpdateFailed

from ..coordinator import GatewayCoordinator
from ..helpers import issues
from ..helpers.errors import translated
from ..model import AnotherGatewayError, Client, Holdings, Identity
from .identity import CONF_ACCEPTED, CONF_KNOWN, Recognition, as_stored

type ConnectionEntry = ConfigEntry[ConnectionCoordinator]


class ConnectionCoordinator(GatewayCoordinator):
    """Runs a connection, and raises a repair if a different gateway answers."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        client: Client,
        recognition: Recognition | None = None,
    ) -> None:
        """Tell the client which gateway to expect, if that has no serial number."""
        super().__init__(hass, entry, client)
        self._has_repair = False
        self._unique_id = entry.unique_id
        self._accepted: str | None = entry.data.get(CONF_ACCEPTED)
        if recognition and (identity := client.identity):
            identity.known = recognition.async_known_holdings(hass, entry)
            identity.accepted = self._accepted
            identity.on_another = self._on_another_gateway

    @override
    async def _async_update_data(self) -> None:
        await super()._async_update_data()
        if self._has_repair:
            self._has_repair = False
            issues.async_clear(self.hass, self.config_entry)
        if identity := self.client.identity:
            self._save_identity(identity)

    @callback
    def _save_identity(self, identity: Identity) -> None:
        """Store what the gateway lists, and drop the user's acceptance once it is used."""
        entry = self.config_entry
        if entry.unique_id != self._unique_id:
            return  # The user replaced the gateway during this poll.
        data = entry.data | {CONF_KNOWN: as_stored(identity.known)}
        # An acceptance given since this coordinator started is for the next one.
        if identity.accepted is None and data.get(CONF_ACCEPTED) == self._accepted:
            data.pop(CONF_ACCEPTED, None)
            self._accepted = None
        self.hass.config_entries.async_update_entry(entry, data=data)

    @callback
    def _on_another_gateway(self, seen: Holdings, error: AnotherGatewayError) -> None:
        """Raise the repair. Both a poll and a command can detect another gateway."""
        entry = self.config_entry
        self._has_repair = True
        issues.async_raise(
            self.hass,
            entry,
            issues.ANOTHER_GATEWAY,
            entry.data[CONF_URL],
            seen.fingerprint,
        )
        if entry.state is ConfigEntryState.LOADED:
            self.async_set_update_error(translated(UpdateFailed, error, entry.title))
