"""The one listener for the events of all plugs."""

import asyncio
from collections.abc import Callable
import logging

from pywemo.ouimeaux_device import Device
from pywemo.subscribe import SubscriptionRegistry

_LOGGER = logging.getLogger(__name__)


class Events:
    """Runs pywemo's subscription registry for as long as any plug is connected."""

    def __init__(self) -> None:
        """Start without listening."""
        self._registry: SubscriptionRegistry | None = None
        self._users: set[object] = set()
        self._turn = asyncio.Lock()

    async def subscribe(
        self,
        user: object,
        device: Device,
        on_event: Callable[[str, str], None],
    ) -> None:
        """Ask a plug for its events, in place of any earlier subscription."""
        loop = asyncio.get_running_loop()
        async with self._turn:
            self._users.add(user)
            if self._registry is None:
                registry = SubscriptionRegistry()
                try:
                    await asyncio.shield(asyncio.to_thread(self._start, registry))
                except OSError as err:
                    _LOGGER.debug("Cannot listen for WeMo events: %s", err)
                    return
            assert self._registry is not None
            self._registry.unregister(device)
            self._registry.on(
                device,
                None,
                lambda _, name, value: loop.call_soon_threadsafe(on_event, name, value),
            )
            self._registry.register(device)

    def unsubscribe(self, device: Device | None) -> None:
        """Stop renewing a subscription. One thread renews them all, in turn."""
        if self._registry and device:
            self._registry.unregister(device)

    async def release(self, user: object) -> None:
        """Stop listening if this was the last plug."""
        async with self._turn:
            self._users.discard(user)
            if not self._users and (registry := self._registry):
                self._registry = None
                await asyncio.to_thread(registry.stop)

    def _start(self, registry: SubscriptionRegistry) -> None:
        registry.start()
        self._registry = registry
