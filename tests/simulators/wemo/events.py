"""UPnP subscriptions, and the events that go to them."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from uuid import uuid4

import aiohttp
from aiohttp import web
from yarl import URL

from tests.simulators.base import LOOPBACK

from . import documents


@dataclass
class Subscription:
    """One listener to one service."""

    service: str
    callback: URL
    sequence: int = 0


class Events:
    """A plug's subscribers. Events reach them in order, and only on loopback."""

    def __init__(self, current):
        """Start without subscribers. `current` returns a service's first event."""
        self.subscriptions: dict[str, Subscription] = {}
        self.refuse = False
        self.muted = False
        self.stalled = False
        self.first_event = True
        self.lifetime = 1801
        self._current = current
        self._in_order = asyncio.Lock()
        self._deliveries = set()

    def subscribe(self, service, headers):
        """Start or renew a subscription."""
        sid = headers.get("SID")
        if self.refuse or (sid and sid not in self.subscriptions):
            raise web.HTTPPreconditionFailed
        if not sid:
            callback = URL(headers.get("CALLBACK", "").strip("<>"))
            if callback.host != LOOPBACK or headers.get("NT") != "upnp:event":
                raise web.HTTPPreconditionFailed
            sid = f"uuid:{uuid4()}"
            self.subscriptions[sid] = Subscription(service, callback)
            if self.first_event:
                self._queue(sid, self._current(service))
        return web.Response(headers={"SID": sid, "TIMEOUT": f"Second-{self.lifetime}"})

    def unsubscribe(self, headers):
        """End a subscription."""
        if not self.subscriptions.pop(headers.get("SID"), None):
            raise web.HTTPPreconditionFailed
        return web.Response()

    def publish(self, service, **values):
        """Queue an event for the subscribers of a service."""
        for sid, subscription in self.subscriptions.items():
            if subscription.service == service:
                self._queue(sid, values)

    async def send(self, service, **values):
        """Send an event and wait for its delivery."""
        self.publish(service, **values)
        await self.delivered()

    async def delivered(self):
        """Wait until every queued event has been answered or has failed."""
        await asyncio.gather(*self._deliveries)

    async def forget(self):
        """Drop every subscription and queued event."""
        self.subscriptions.clear()
        for delivery in self._deliveries:
            delivery.cancel()
        await asyncio.gather(*self._deliveries, return_exceptions=True)

    def _queue(self, sid, values):
        if values and not self.muted:
            delivery = asyncio.create_task(
                self._deliver(sid, self.subscriptions[sid], values)
            )
            self._deliveries.add(delivery)
            delivery.add_done_callback(self._deliveries.discard)

    async def _deliver(self, sid, subscription, values):
        async with self._in_order, aiohttp.ClientSession() as session:
            headers = {
                "Content-Type": 'text/xml; charset="utf-8"',
                "NT": "upnp:event",
                "NTS": "upnp:propchange",
                "SID": sid,
                "SEQ": str(subscription.sequence),
            }
            subscription.sequence += 1
            with suppress(aiohttp.ClientError, TimeoutError):
                async with session.request(
                    "NOTIFY",
                    subscription.callback,
                    data=documents.event(values),
                    headers=headers,
                    allow_redirects=False,
                    timeout=aiohttp.ClientTimeout(total=2),
                ) as response:
                    await response.read()
