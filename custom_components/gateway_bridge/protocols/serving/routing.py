"""Finding the route for a request.

aiohttp's router is not used, because it is tied to one path prefix and answers 405
before the caller has been authenticated.
"""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
import re
from urllib.parse import unquote

from aiohttp import web

from .request import ApiRequest
from .rights import Access

type Handler = Callable[[ApiRequest], Awaitable[web.StreamResponse]]


@dataclass(frozen=True, slots=True)
class Route:
    """One method on one path, such as `/devices/{id}`."""

    method: str
    path: str
    handler: Handler
    _: KW_ONLY
    public: bool = False
    """Whether the route can be called without credentials."""
    access: Access | None = None
    """The least access that a caller needs. Without one, it is `manage`."""
    right: str | None = None
    """The permission that a caller needs, as the served API names it."""


class Router:
    """Matches paths, ignoring a trailing slash. Fixed paths come before patterns."""

    def __init__(self, routes: Iterable[Route]) -> None:
        """Index the routes."""
        by_path: dict[str, dict[str, Route]] = {}
        for route in routes:
            by_path.setdefault(route.path.rstrip("/"), {})[route.method] = route
        self._fixed = {
            path: methods for path, methods in by_path.items() if "{" not in path
        }
        self._patterns = [
            (re.compile(re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", path)), methods)
            for path, methods in by_path.items()
            if "{" in path
        ]

    def match(self, path: str) -> tuple[Mapping[str, Route], Mapping[str, str]]:
        """Return a path's routes by method, and its parameters."""
        path = path.rstrip("/")
        if methods := self._fixed.get(path):
            return methods, {}
        for pattern, methods in self._patterns:
            if found := pattern.fullmatch(path):
                groups = found.groupdict().items()
                return methods, {name: unquote(value) for name, value in groups}
        return {}, {}
