"""The link button: who is waiting for a token, and who may fetch one."""

import asyncio
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from uuid import uuid4

from ..const import LINK_WINDOW
from .tokens import AccessTokens

MAX_WAITING = 5


@dataclass(eq=False, slots=True)
class LinkRequest:
    """One caller's wish for a token."""

    address: str
    app_name: str
    id: str = field(default_factory=lambda: uuid4().hex)
    confirmed: bool = False
    token: str | None = field(default=None, repr=False)
    expiry: asyncio.TimerHandle | None = None
    is_allowed: Callable[[], bool] = field(default=lambda: True, repr=False)


class LinkButton:
    """Gives a token to the caller that an administrator confirmed, and to no other."""

    def __init__(
        self,
        clients: AccessTokens,
        ask: Callable[[LinkRequest], None],
        stop_asking: Callable[[LinkRequest], None],
    ) -> None:
        """Start with nobody waiting."""
        self._clients = clients
        self._ask = ask
        self._stop_asking = stop_asking
        self._requests: dict[tuple[str, str], LinkRequest] = {}
        self._issuing = asyncio.Lock()

    async def request(
        self, address: str, app_name: str, is_allowed: Callable[[], bool] = lambda: True
    ) -> str | None:
        """Return the caller's token, or None while it has to wait."""
        request = self._requests.get((address, app_name))
        if request and request.confirmed:
            # Some clients ask twice at once and keep either answer.
            async with self._issuing:
                if request.token is None:
                    request.token = await self._clients.issue(app_name, address)
            if self._clients.find(request.token):
                return request.token
            self._end(request)  # It has been revoked already.
            request = None
        if request is None and self._make_room(address):
            request = LinkRequest(address, app_name, is_allowed=is_allowed)
            self._requests[address, app_name] = request
            self._ask(request)
        if request:
            self._extend(request)
        return None

    def confirm(self, request_id: str) -> bool:
        """Open the window for one caller. Tell whether it was still waiting."""
        for request in self._waiting():
            if request.id == request_id:
                request.confirmed = True
                self._extend(request)
                self._stop_asking(request)
                return True
        return False

    def review(self) -> None:
        """End the requests, confirmed or not, whose callers are no longer admitted."""
        for request in list(self._requests.values()):
            if not request.is_allowed():
                self._end(request)

    def close(self) -> None:
        """End every request."""
        for request in list(self._requests.values()):
            self._end(request)

    def _waiting(self) -> list[LinkRequest]:
        return [it for it in self._requests.values() if not it.confirmed]

    def _make_room(self, address: str) -> bool:
        """Tell whether one more may wait. No single address can keep others out."""
        waiting = self._waiting()
        if len(waiting) < MAX_WAITING:
            return True
        places = Counter(request.address for request in waiting)
        [(greediest, count)] = places.most_common(1)
        if count == 1 or address in places:
            return False
        self._end(next(it for it in reversed(waiting) if it.address == greediest))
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
