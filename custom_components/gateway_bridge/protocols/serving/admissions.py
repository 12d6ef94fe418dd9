"""Remembers the requests that were let through, because callers repeat them.

A repeat skips finding its route and hashing its credential. It skips no check: those
that the first request passed run again, just as they do while a stream is open.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from aiohttp import hdrs, web

from .request import ApiRequest, RequestError
from .routing import Route

MAX_REMEMBERED = 256
MAX_HEADERS = 32
MAX_SIZE = 4096
"""In bytes, with the body. A remembered request stays in memory, so it must be small."""


class _Admission(NamedTuple):
    first: ApiRequest
    route: Route
    checks: Sequence[Callable[[], object]]


def _key(call: ApiRequest) -> Hashable:
    """Return all that decides a request's route and its caller."""
    request = call.request
    return (
        request.method,
        call.prefix,
        request.raw_path,
        request.raw_headers,
        request.remote,
    )


def _is_small(request: web.Request) -> bool:
    headers = request.headers
    if hdrs.TRANSFER_ENCODING in headers or hdrs.CONTENT_ENCODING in headers:
        return False  # The body's size is not known.
    size = len(request.raw_path) + (request.content_length or 0)
    size += sum(len(name) + len(value) for name, value in request.raw_headers)
    return len(headers) <= MAX_HEADERS and size <= MAX_SIZE


class Admissions:
    """The latest admitted requests of one server."""

    def __init__(self) -> None:
        """Start with none."""
        self._known: dict[Hashable, _Admission] = {}

    def remember(
        self, call: ApiRequest, route: Route, checks: Sequence[Callable[[], object]]
    ) -> None:
        """Note a request whose caller has passed some checks for a route."""
        if _is_small(call.request):
            self._known[_key(call)] = _Admission(call, route, checks)
            if len(self._known) > MAX_REMEMBERED:
                del self._known[next(iter(self._known))]

    def repeat(self, call: ApiRequest) -> Route | None:
        """Admit a request like an earlier one whose checks still pass, and return its route."""
        if (known := self._known.get(_key(call))) is None:
            return None
        first, route, checks = known

        def recheck() -> None:
            for check in checks:
                check()
            call.identity = first.identity

        try:
            call.require(recheck)
        except RequestError:
            self.forget(call)
            return None
        call.caller_id = first.caller_id
        call.username = first.username
        call.params = first.params
        call.is_authenticated = True
        return route

    def forget(self, call: ApiRequest) -> None:
        """Have the next request like this one start from the beginning."""
        self._known.pop(_key(call), None)

    def clear(self) -> None:
        """Have every caller present its credential again."""
        self._known.clear()
