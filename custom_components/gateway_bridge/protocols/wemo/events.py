"""Events from plugs: the one listener for all, and each plug's subscription."""

import asyncio
from collections.abc import Callable
import logging
from threading import Thread
from time import monotonic
from typing import Any, override

from pywemo.ouimeaux_device import Device
from pywemo.subscribe import (
    LOG as PYWEMO_LOGGER,
    Subscription as ServiceSubscription,
    SubscriptionRegistry,
)

_LOGGER = logging.getLogger(__name__)

FIRST_EVENT = 15.0
RESUBSCRIBE_INTERVAL = 3600.0
SHORTEST_RENEWAL = 30
STOP_PATIENCE = 2.0


def _host_of(subject: object) -> str:
    """Return the address of what pywemo logs: a subscription, a device or a sender."""
    device = getattr(subject, "device", subject)
    return device.host if isinstance(device, Device) else str(device)


class _Registry(SubscriptionRegistry):
    """pywemo's registry, which one plug can neither stop nor make fill the log."""

    def __init__(self) -> None:
        super().__init__()
        self._hosts: set[str] = set()

    @override
    def register(self, device: Device) -> None:
        self._hosts.add(device.host)
        super().register(device)

    def filter(self, record: logging.LogRecord) -> bool:
        """Hold back pywemo's warnings about our plugs, whose outages we report.

        An Insight that missed our leave goes on sending an event every second, for
        minutes, and pywemo warns of each.
        """
        ours = record.levelno == logging.WARNING and any(
            _host_of(it) in self._hosts for it in record.args or ()
        )
        if ours:
            _LOGGER.debug("pywemo: %s", record.getMessage())
        return not ours

    @override
    def _schedule(
        self, delay: int, subscription: ServiceSubscription, **kwargs: Any
    ) -> None:
        if subscription.expiration_time:
            # pywemo would renew a subscription of a second or less without any pause.
            delay = max(delay, SHORTEST_RENEWAL)
        super()._schedule(delay, subscription, **kwargs)

    @override
    def _resubscribe(self, *args: Any, **kwargs: Any) -> None:
        try:
            super()._resubscribe(*args, **kwargs)
        except ValueError as err:
            # Such as UPnP's `Second-infinite`. It would end the thread of all plugs.
            _LOGGER.debug("Not renewing a subscription: %s", err)


class Events:
    """Runs pywemo's subscription registry for as long as any plug is connected."""

    def __init__(self) -> None:
        """Start without listening."""
        self._registry: _Registry | None = None
        self._users: set[object] = set()
        self._turn = asyncio.Lock()

    async def acquire(self, user: object) -> SubscriptionRegistry | None:
        """Return the registry, unless it has no port to listen on."""
        # A start that has begun keeps its turn, so that a release finds its threads.
        return await asyncio.shield(self._acquire(user))

    async def release(self, user: object) -> None:
        """Stop listening if this was the last plug."""
        async with self._turn:
            self._users.discard(user)
            if not self._users and (registry := self._registry):
                self._registry = None
                # pywemo takes leave of each plug, and waits long for a silent one.
                stopping = Thread(target=registry.stop, name="WeMo stop", daemon=True)
                stopping.start()
                await asyncio.to_thread(stopping.join, STOP_PATIENCE)
                PYWEMO_LOGGER.removeFilter(registry)

    async def _acquire(self, user: object) -> SubscriptionRegistry | None:
        async with self._turn:
            self._users.add(user)
            if self._registry is None:
                registry = _Registry()
                try:
                    await asyncio.to_thread(registry.start)
                except OSError as err:
                    _LOGGER.debug("Cannot listen for WeMo events: %s", err)
                else:
                    self._registry = registry
                    PYWEMO_LOGGER.addFilter(registry)
            return self._registry


class Subscription:
    """One plug's events, if it sends any."""

    def __init__(self, events: Events, on_event: Callable[[str, str], None]) -> None:
        """Prepare to call `on_event(name, value)`."""
        self._events = events
        self._on_event = on_event
        self._asked: float | None = None
        self._registered: tuple[SubscriptionRegistry, Device] | None = None
        self.working = False

    async def maintain(self, device: Device) -> bool:
        """Subscribe, or give up for a while. Tell whether events can be expected."""
        if self.working:
            return True
        if self._asked is None or monotonic() - self._asked > RESUBSCRIBE_INTERVAL:
            await self._subscribe(device)
        elif monotonic() - self._asked > FIRST_EVENT:
            # pywemo would try again each minute, with a warning each time.
            self._unregister()
            return False
        return True

    def reset(self) -> None:
        """End the subscription, so that the next one starts afresh."""
        self._unregister()
        self.working, self._asked = False, None

    async def close(self) -> None:
        """End the subscription for good."""
        self.reset()
        await self._events.release(self)

    async def _subscribe(self, device: Device) -> None:
        loop = asyncio.get_running_loop()
        registry = await self._events.acquire(self)
        self._unregister()
        self._asked = monotonic()
        if registry:
            self._registered = registry, device
            registry.on(
                device,
                None,
                lambda _, name, value: loop.call_soon_threadsafe(
                    self._receive, name, value
                ),
            )
            registry.register(device)

    def _unregister(self) -> None:
        if self._registered:
            (registry, device), self._registered = self._registered, None
            registry.unregister(device)

    def _receive(self, name: str, value: str) -> None:
        if self._registered:
            self.working = True
            self._on_event(name, value)
