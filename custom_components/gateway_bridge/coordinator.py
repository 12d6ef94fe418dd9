"""Keeps one client running, and routes its changes to the entities they concern."""

import asyncio
from collections.abc import Callable
import logging
from time import monotonic
from typing import override

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_URL
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryAuthFailed
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from .connect.identity import CONF_ACCEPTED, async_known_holdings
from .const import CONF_PEER
from .helpers import issues
from .helpers.errors import translated
from .helpers.registry import DeviceRegistrySync
from .model import (
    AnotherGatewayError,
    Change,
    Client,
    GatewayError,
    Holdings,
    SupportsPush,
    UnauthorizedError,
    tell_each,
)

_LOGGER = logging.getLogger(__name__)

FIRST_RETRY = 1.0
LAST_RETRY = 30.0

type GatewayEntry = ConfigEntry[GatewayCoordinator]


class GatewayCoordinator(DataUpdateCoordinator[None]):
    """Polls a client and follows its events.

    The devices live in the client. The coordinator's own listeners hear only when the
    gateway as a whole comes or goes, so one change touches one device's entities.
    """

    config_entry: GatewayEntry

    def __init__(
        self, hass: HomeAssistant, entry: GatewayEntry, client: Client
    ) -> None:
        """Prepare to run a client."""
        super().__init__(
            hass,
            _LOGGER,
            config_entry=entry,
            name=entry.title,
            update_interval=client.poll_interval,
            always_update=False,
        )
        self.client = client
        self.inventory = DeviceRegistrySync(hass, entry, client)
        self._watchers: dict[str, list[Callable[[Change], None]]] = {}
        self._has_repair = False
        if identity := client.identity:
            identity.known = async_known_holdings(hass, entry)
            identity.accepted = entry.data.get(CONF_ACCEPTED)
            identity.on_another = self._on_another_gateway

    async def async_start(self) -> None:
        """Read the gateway once, then keep up with it."""
        entry = self.config_entry
        await self.async_config_entry_first_refresh()
        self.inventory.async_start()
        entry.async_on_unload(self.client.subscribe(self.inventory.async_follow))
        entry.async_on_unload(self.client.subscribe(self._on_change))
        # Core polls only for listeners, and a gateway may start without any entity.
        entry.async_on_unload(self.async_add_listener(lambda: None))
        if isinstance(self.client, SupportsPush):
            entry.async_create_background_task(
                self.hass, self._listen(self.client), f"{entry.title} events"
            )

    @callback
    def async_watch(
        self, device_id: str, watcher: Callable[[Change], None]
    ) -> CALLBACK_TYPE:
        """Call a watcher on each change of one device."""
        self._watchers.setdefault(device_id, []).append(watcher)

        @callback
        def stop() -> None:
            self._watchers[device_id].remove(watcher)
            if not self._watchers[device_id]:
                del self._watchers[device_id]

        return stop

    @override
    async def _async_update_data(self) -> None:
        try:
            await self.client.refresh()
        except UnauthorizedError as err:
            raise translated(
                ConfigEntryAuthFailed, err, self.config_entry.title
            ) from err
        except GatewayError as err:
            raise translated(UpdateFailed, err, self.config_entry.title) from err
        entry = self.config_entry
        if self._has_repair:
            self._has_repair = False
            issues.async_clear(self.hass, entry)
        if self.client.peer != entry.data.get(CONF_PEER):
            self.hass.config_entries.async_update_entry(
                entry, data=entry.data | {CONF_PEER: self.client.peer}
            )

    @callback
    def _on_change(self, change: Change) -> None:
        tell_each(self._watchers.get(change.device.id, ()), change)

    @callback
    def _on_another_gateway(self, seen: Holdings, error: AnotherGatewayError) -> None:
        """Ask the user what to do. A command may find this out before a poll does."""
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

    @property
    def _awaits_reauth(self) -> bool:
        was_refused = isinstance(self.last_exception, ConfigEntryAuthFailed)
        return was_refused and not self.last_update_success

    async def _listen(self, client: SupportsPush) -> None:
        delay = FIRST_RETRY
        while not self._awaits_reauth:
            opened = monotonic()
            try:
                await client.listen(self._on_stream_open)
            except GatewayError as err:
                _LOGGER.debug("%s: no events: %s", self.name, err)
            except Exception:
                # Nothing else would ever open the stream again.
                _LOGGER.exception("Unexpected error following %s", self.name)
            else:
                continue
            if monotonic() - opened > LAST_RETRY:
                delay = FIRST_RETRY
            # A poll tells a lost stream from a lost gateway, and a lost token.
            await self.async_refresh()
            await asyncio.sleep(delay)
            delay = min(delay * 2, LAST_RETRY)

    @callback
    def _on_stream_open(self) -> None:
        if not self.last_update_success:
            self.config_entry.async_create_background_task(
                self.hass, self.async_refresh(), f"{self.name} recovery"
            )
