"""The link button: an administrator confirms a caller before it gets a token."""

import asyncio
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

from ..const import LINK_WINDOW
from .tokens import AccessTokens

MAX_WAITING = 5


@dataclass(eq=False, slots=True)
class LinkRequest:
    """One caller's request for a token."""

    address: str
    app_name: str
    id: str = field(default_factory=lambda: uuid4().hex)
    confirmed: bool = False
    token: str | None = field(default=None, repr=False)
    expiry: asyncio.TimerHandle | None = None
    is_allowed: Callable[[], bool] = field(default=lambda: True, repr=False)
    denied: bool = False
    fields: Mapping[str, Any] | None = None
    """The name and the rights that the administrator gave the caller."""


class LinkButton:
    """Issues a token only to a caller that an administrator has confirmed."""

    def __init__(
        self,
        clients: AccessTokens,
        ask: Callable[[LinkRequest], None],
        stop_asking: Callable[[LinkRequest], None],
    ) -> None:
        """Start with no waiting requests."""
        self._tokens = clients
        self._ask = ask
        self._stop_asking = stop_asking
        self._requests: dict[tuple[str, str], LinkRequest] = {}
        self._issuing = asyncio.Lock()

    async def request(
        self, address: str, app_name: str, is_allowed: Callable[[], bool] = lambda: True
    ) -> str | None:
        """Return the caller's token, or None while it has to wait."""
        request = self._requests.get((address, app_name))
        if request and request.denied:
            return None
        if request and request.confirmed:
            # Some callers send two requests at once and keep either answer, so both
            # must get the same token.
            async with self._issuing:
                if request.token is None:
                    request.token = await self._tokens.issue(
                        app_name, address, request.fields
                    )
            if self._tokens.find(request.token):
                return request.token
            self._end(request)  # Its token has been revoked.
            request = None
        if request is None and self._make_room(address):
            request = LinkRequest(address, app_name, is_allowed=is_allowed)
            self._requests[address, app_name] = request
            self._ask(request)
        if request:
            self._extend(request)
        return None

    def confirm(self, request_id: str, fields: Mapping[str, Any] | None = None) -> bool:
        """Let one caller fetch a token, and return whether it was still waiting."""
        for request in self.waiting():
            if request.id == request_id:
                request.confirmed = True
                request.fields = fields
                self._extend(request)
                self._stop_asking(request)
                return True
        return False

    def deny(self, request_id: str) -> None:
        """Refuse one caller, and ignore its requests for as long as one would wait."""
        for request in self.waiting():
            if request.id == request_id:
                request.denied = True
                self._extend(request)
                self._stop_asking(request)

    def is_denied(self, address: str, app_name: str) -> bool:
        """Return whether an administrator has just denied a caller."""
        request = self._requests.get((address, app_name))
        return request is not None and request.denied

    def review(self) -> None:
        """End the requests, even confirmed ones, of callers that have lost access."""
        for request in list(self._requests.values()):
            if not request.is_allowed():
                self._end(request)

    def close(self) -> None:
        """End every request."""
        for request in list(self._requests.values()):
            self._end(request)

    def waiting(self) -> list[LinkRequest]:
        """Return the requests that no administrator has answered yet."""
        return [
            request
            for request in self._requests.values()
            if not (request.confirmed or request.denied)
        ]

    def _make_room(self, address: str) -> bool:
        """Return whether a new request may wait, replacing another if necessary.

        When the queue is full, a request from a new address replaces one from an
        address that has several, so that one address cannot block the others. Otherwise
        the new request is ignored.
        """
        waiting = self.waiting()
        if len(waiting) < MAX_WAITING:
            return True
        counts = Counter(request.address for request in waiting)
        [(busiest, count)] = counts.most_common(1)
        if count == 1 or address in counts:
            return False
        self._end(
            next(request for request in reversed(waiting) if request.address == busiest)
        )
        return True

    def _extend(self, request: LinkRequest) -> None:
        if request.expiry:
            request.expiry.cancel()
        loop = asyncio.get_running_loop()
        request.expiry = loop.call_later(LINK_WINDOW, self._end, request)

    def _end(self, request: LinkRequest) -> None:
        if request.expiry:
            request.expiry.cancel()
        if self._requests.get(caller := (request.address, request.app_name)) is request:
            del self._requests[caller]
        if not request.confirmed:
            self._stop_asking(request)
