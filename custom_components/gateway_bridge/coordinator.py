"""Keeps an entry's client running, and passes its changes to the affected entities."""

import asyncio
from collections.abc import Callable
import logging
from time import monotonic
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryAuthFailed
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from .const import CONF_PEER
from .helpers.errors import translated
from .helpers.registry import DeviceRegistrySync
from .model import (
    Change,
    Client,
    GatewayError,
    SupportsPush,
    UnauthorizedError,
    tell_each,
)
from .protocols.common.backoff import Backoff

_LOGGER = logging.getLogger(__name__)

FIRST_RETRY = 1.0
LAST_RETRY = 30.0

type GatewayEntry = ConfigEntry[GatewayCoordinator]
"""Any entry of the integration: a `ConnectionEntry` or a `ServedEntry`."""


class GatewayCoordinator(DataUpdateCoordinator[None]):
    """Polls a client and follows its events.

    The client holds the devices. The coordinator's listeners are called only when the
    whole gateway becomes available or unavailable. Other changes go through
    `async_watch`, so that they update the entities of one device only.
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

    async def async_start(self) -> None:
        """Read the gateway once, then start polling and listening for events."""
        entry = self.config_entry
        await self.async_config_entry_first_refresh()
        self.inventory.async_start()
        entry.async_on_unload(self.client.subscribe(self.inventory.async_follow))
        entry.async_on_unload(self.client.subscribe(self._on_change))
        # A coordinator polls only while it has listeners, and there may be no entity yet.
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

    async def async_remove_device(self, device: dr.DeviceEntry) -> bool:
        """Let the user delete a device, unless the gateway lists it as online."""
        return self.inventory.async_release(device)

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
        if self.client.peer != entry.data.get(CONF_PEER):
            self.hass.config_entries.async_update_entry(
                entry, data=entry.data | {CONF_PEER: self.client.peer}
            )

    @callback
    def _on_change(self, change: Change) -> None:
        tell_each(self._watchers.get(change.device.id, ()), change)

    @property
    def _awaits_reauth(self) -> bool:
        was_refused = isinstance(self.last_exception, ConfigEntryAuthFailed)
        return was_refused and not self.last_update_success

    async def _listen(self, client: SupportsPush) -> None:
        backoff = Backoff(FIRST_RETRY, LAST_RETRY)
        while not self._awaits_reauth:
            opened = monotonic()
            try:
                await client.listen(self._on_stream_open)
            except GatewayError as err:
                _LOGGER.debug("The event stream of %s failed: %s", self.name, err)
            except Exception:
                # Keep the loop running, because nothing else reopens the stream.
                _LOGGER.exception(
                    "Unexpected error in the event stream of %s", self.name
                )
            else:
                continue
            if monotonic() - opened > LAST_RETRY:
                backoff.reset()
            # Poll to find out whether the gateway is down or the token was revoked.
            await self.async_refresh()
            await asyncio.sleep(backoff.next_delay())

    @callback
    def _on_stream_open(self) -> None:
        if not self.last_update_success:
            self.config_entry.async_create_background_task(
                self.hass, self.async_refresh(), f"{self.name} recovery"
            )


@callback
def async_get_coordinator(entry: GatewayEntry) -> GatewayCoordinator | None:
    """Return an entry's coordinator, or None if the entry has not created one.

    The entry's state does not tell: an entry whose first poll failed has a coordinator.
    """
    return entry.runtime_data if hasattr(entry, "runtime_data") else None
