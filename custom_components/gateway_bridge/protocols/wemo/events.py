"""UPnP events: one listener shared by all plugs, and a subscription for each plug."""

import asyncio
from collections.abc import Callable
import logging
import math
from threading import Event, Thread
from typing import Any, override

from pywemo.ouimeaux_device import Device
from pywemo.ssdp import DiscoveryResponder
from pywemo.subscribe import (
    LOG as PYWEMO_LOGGER,
    Subscription as ServiceSubscription,
    SubscriptionRegistry,
)

from ...model import one_line
from ..common.backoff import Backoff

_LOGGER = logging.getLogger(__name__)

FIRST_EVENT = 15.0
"""Unused. It remains only because release 0.1.0 had this name."""
FIRST_RETRY = 60.0
RESUBSCRIBE_INTERVAL = 3600.0
"""The pause after a failure doubles from `FIRST_RETRY` up to this."""
SHORTEST_RENEWAL = 30
STOP_PATIENCE = 2.0


def _host_of(subject: object) -> str:
    """Return the host of a pywemo log argument: a subscription, device or address."""
    device = getattr(subject, "device", subject)
    return device.host if isinstance(device, Device) else str(device)


class _Registry(SubscriptionRegistry):
    """pywemo's registry, used only to receive events.

    pywemo renews all subscriptions on one thread, so one plug that does not answer
    would delay the others. Each plug gets a `_Renewer` instead.
    """

    def __init__(self) -> None:
        super().__init__()
        self._hosts: set[str] = set()
        self._intercepted: list[ServiceSubscription] = []

    @override
    def register(self, device: Device) -> None:
        self._hosts.add(device.host)
        super().register(device)

    def filter(self, record: logging.LogRecord) -> bool:
        """Log pywemo's warnings about our plugs at debug level.

        The client reports outages itself. Also, an Insight that missed our unsubscribe
        sends an event every second for minutes, and pywemo warns about each.
        """
        ours = record.levelno == logging.WARNING and any(
            _host_of(argument) in self._hosts for argument in record.args or ()
        )
        if ours:
            _LOGGER.debug("pywemo: %s", one_line(record.getMessage()))
        return not ours

    @override
    def _schedule(
        self, delay: int, subscription: ServiceSubscription, **kwargs: Any
    ) -> None:
        """Collect a subscription instead of running it. No public API allows this."""
        subscription.scheduler_active = False
        self._intercepted.append(subscription)

    def add(self, device: Device) -> list[ServiceSubscription]:
        """Register a device, and return its subscriptions, one for each service.

        The list is empty only if pywemo no longer calls its private `_schedule`.
        """
        self._intercepted = []
        self.register(device)
        return self._intercepted


class _Renewer(Thread):
    """Creates and renews one plug's subscriptions, and cancels them when it stops."""

    def __init__(self, subscriptions: list[ServiceSubscription]) -> None:
        super().__init__(name="WeMo subscription", daemon=True)
        self._subscriptions = subscriptions
        self.ending = Event()
        self.accepted: bool | None = None
        """Whether the plug accepted the last request. None until it first answers."""

    @override
    def run(self) -> None:
        backoff = Backoff(FIRST_RETRY, RESUBSCRIBE_INTERVAL)
        while not self.ending.is_set():
            try:
                lifetime = min(map(self._renew, self._subscriptions))
            except OSError as err:  # All `requests` errors are OSErrors.
                _LOGGER.debug("Cannot subscribe to a WeMo: %r", err)
                self.accepted = False
                pause = backoff.next_delay()
            else:
                self.accepted = True
                backoff.reset()
                pause = max(lifetime * 0.75, SHORTEST_RENEWAL)
            self.ending.wait(pause)
        for subscription in self._subscriptions:
            subscription.cancel()

    def _renew(self, subscription: ServiceSubscription) -> int:
        """Subscribe or renew, and return the subscription's lifetime in seconds."""
        try:
            return 0 if self.ending.is_set() else subscription.maintain()
        except ValueError:
            # The plug accepted, but pywemo cannot parse the lifetime `Second-infinite`.
            subscription.expiration_time = math.inf
            return subscription.default_timeout_seconds


class EventListener:
    """Runs pywemo's subscription registry for as long as any plug is connected."""

    def __init__(self) -> None:
        """Initialize the listener. It starts when the first plug acquires it."""
        self._registry: _Registry | None = None
        self._users: set[object] = set()
        self._lock = asyncio.Lock()
        self._responder: DiscoveryResponder | None = None
        self._announcers: set[object] = set()

    async def acquire(self, user: object) -> _Registry | None:
        """Start listening if needed. Return the registry, or None without a port."""
        # Finish starting even if the caller is cancelled. `release` then waits for the
        # lock, and can stop the registry's threads.
        return await asyncio.shield(self._acquire(user))

    async def announce(self, user: object, wanted: bool) -> None:
        """Announce pywemo's virtual plug on the network for as long as any user wants.

        A wall switch reports a long press by switching that plug.
        """
        async with self._lock:
            if wanted:
                self._announcers.add(user)
            else:
                self._announcers.discard(user)
            if self._announcers and self._registry and not self._responder:
                self._responder = DiscoveryResponder(self._registry.port)
                self._responder.start()
            elif not self._announcers and (responder := self._responder):
                self._responder = None
                try:
                    await asyncio.to_thread(responder.stop)
                except OSError as err:  # `stop` raises what ended the thread.
                    _LOGGER.debug("Could not announce the long-press target: %s", err)

    async def release(self, user: object) -> None:
        """Stop listening if this was the last plug."""
        await self.announce(user, False)
        async with self._lock:
            self._users.discard(user)
            if not self._users and (registry := self._registry):
                self._registry = None
                await asyncio.to_thread(registry.stop)
                PYWEMO_LOGGER.removeFilter(registry)

    async def _acquire(self, user: object) -> _Registry | None:
        async with self._lock:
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
    """The subscription to one plug's events."""

    def __init__(
        self, events: EventListener, on_event: Callable[[str, str], None]
    ) -> None:
        """Initialize the subscription. Each event calls `on_event(name, value)`."""
        self._events = events
        self._on_event = on_event
        self._registered: tuple[_Registry, Device, _Renewer] | None = None
        self._renewers: list[_Renewer] = []
        self._event_received = False
        self._incompatible = False

    @property
    def accepted(self) -> bool:
        """Tell whether the plug has accepted the subscription."""
        return bool(self._registered and self._registered[2].accepted)

    @property
    def working(self) -> bool:
        """Return whether an event has arrived. Newer plugs send no initial event."""
        return self.accepted and self._event_received

    async def maintain(self, device: Device) -> bool:
        """Subscribe if not yet subscribed. Return whether events can be expected."""
        if self._registered is None and not self._incompatible:
            await self._subscribe(device)
        return bool(self._registered and self._registered[2].accepted is not False)

    async def announce(self, wanted: bool) -> None:
        """Say whether this switch needs to find the target of its long presses."""
        await self._events.announce(self, wanted)

    def reset(self) -> None:
        """End the subscription, so that `maintain` creates a new one."""
        self._event_received = False
        if self._registered:
            (registry, device, renewer) = self._registered
            self._registered = None
            registry.unregister(device)
            renewer.ending.set()

    async def close(self) -> None:
        """End the subscription and release the listener, waiting only briefly."""
        self.reset()
        await asyncio.gather(
            *(
                asyncio.to_thread(renewer.join, STOP_PATIENCE)
                for renewer in self._renewers
            )
        )
        await self._events.release(self)

    async def _subscribe(self, device: Device) -> None:
        loop = asyncio.get_running_loop()
        registry = await self._events.acquire(self)
        if registry is None:
            return
        registry.on(
            device,
            None,
            lambda _, name, value: loop.call_soon_threadsafe(
                self._receive, name, value
            ),
        )
        if not (subscriptions := registry.add(device)):
            registry.unregister(device)
            self._incompatible = True
            _LOGGER.error(
                "Cannot subscribe to the WeMo at %s: the installed version of pywemo"
                " is not compatible with Gateway Bridge",
                device.host,
            )
            return
        renewer = _Renewer(subscriptions)
        self._registered = registry, device, renewer
        self._renewers = [renewer, *filter(Thread.is_alive, self._renewers)]
        renewer.start()

    def _receive(self, name: str, value: str) -> None:
        if self._registered:
            self._event_received = True
            self._on_event(name, value)
