"""Remembers the requests that were let through, because callers repeat them.

A repeat skips finding its route and hashing its credential. It also skips the checks of
the stored caller and the options, while those are the very objects that passed them.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from aiohttp import hdrs, web

from .callers import Caller, Callers
from .context import ServerContext
from .request import ApiRequest, RequestError
from .routing import Route

MAX_REMEMBERED = 256
MAX_HEADERS = 32
MAX_SIZE = 4096
"""In bytes, with the body. A remembered request stays in memory, so it must be small."""

type _Checks = Sequence[Callable[[], object]]


@dataclass(frozen=True, slots=True)
class Admission:
    """A request that was let through, and what that rested on."""

    first: ApiRequest
    route: Route
    caller: Caller
    options: Mapping[str, Any]
    checks: _Checks
    live_checks: _Checks

    def extend_to(self, call: ApiRequest) -> None:
        """Give a repeat the first request's caller, and its checks for after a wait."""
        first = self.first

        def recheck() -> None:
            for check in self.checks:
                check()
            call.identity = first.identity

        call.checks.append(recheck)
        call.identity = self.caller
        call.caller_id = first.caller_id
        call.username = first.username
        call.params = first.params
        call.is_authenticated = True


def _key(request: web.Request, prefix: str) -> Hashable:
    """Return all that decides a request's route and its caller."""
    return request.method, prefix, request.raw_path, request.raw_headers, request.remote


def _is_small(request: web.Request) -> bool:
    headers = request.headers
    if hdrs.TRANSFER_ENCODING in headers or hdrs.CONTENT_ENCODING in headers:
        return False  # The body's size is not known.
    size = len(request.raw_path) + (request.content_length or 0)
    size += sum(len(name) + len(value) for name, value in request.raw_headers)
    return len(headers) <= MAX_HEADERS and size <= MAX_SIZE


class Admissions:
    """The latest admitted requests of one server."""

    def __init__(self, host: ServerContext, callers: Callers) -> None:
        """Start with none."""
        self._host = host
        self._callers = callers
        self._known: dict[Hashable, Admission] = {}

    def remember(self, call: ApiRequest, route: Route) -> None:
        """Note a request whose caller has just passed the checks for a route."""
        if _is_small(call.request):
            self._known[_key(call.request, call.prefix)] = Admission(
                call,
                route,
                call.who,
                self._host.options,
                # The first check is of where a request came from. Each has its own.
                call.checks[1:],
                call.live_checks[1:],
            )
            if len(self._known) > MAX_REMEMBERED:
                del self._known[next(iter(self._known))]

    def find(self, request: web.Request, prefix: str) -> Admission | None:
        """Return the admission of an earlier request like this one."""
        return self._known.get(_key(request, prefix))

    def holds(self, known: Admission) -> bool:
        """Return whether an earlier request would still be let through."""
        caller = known.caller
        if (
            self._callers.get(caller.id) is not caller
            or self._host.options is not known.options
            or caller.rights.lapse()
        ):
            return False
        try:
            for check in known.live_checks:
                check()
        except RequestError:
            return False
        return True

    def forget(self, call: ApiRequest) -> None:
        """Have the next request like this one start from the beginning."""
        self._known.pop(_key(call.request, call.prefix), None)

    def clear(self) -> None:
        """Have every caller present its credential again."""
        self._known.clear()
