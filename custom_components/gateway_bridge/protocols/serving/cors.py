"""Letting web pages from the allowed origins call a served API.

No reply allows credentials. So a page has to send a token or a password itself, and
cannot read what a browser's cookies would open.
"""

from collections.abc import Mapping
from typing import Any

from aiohttp import hdrs, web

ALLOWED_ORIGINS = "allowed_origins"

# The wildcards do not cover Authorization, and older browsers know only the names.
_PREFLIGHT = {
    hdrs.ACCESS_CONTROL_ALLOW_METHODS: "GET,POST,PUT,DELETE,PATCH,OPTIONS",
    hdrs.ACCESS_CONTROL_ALLOW_HEADERS: "Content-Type,Authorization,If-None-Match,*",
    hdrs.ACCESS_CONTROL_MAX_AGE: "86400",
}
_EXPOSED = "ETag,Retry-After,*"


def _allowed_origin(request: web.Request, options: Mapping[str, Any]) -> str | None:
    origin = request.headers.get(hdrs.ORIGIN)
    return origin if origin and origin in options.get(ALLOWED_ORIGINS, ()) else None


def is_allowed_preflight(request: web.Request, options: Mapping[str, Any]) -> bool:
    """Return whether a browser asks if a page from an allowed origin may send a request."""
    return (
        request.method == hdrs.METH_OPTIONS
        and hdrs.ACCESS_CONTROL_REQUEST_METHOD in request.headers
        and _allowed_origin(request, options) is not None
    )


def add_cors_headers(
    request: web.Request, response: web.StreamResponse, options: Mapping[str, Any]
) -> None:
    """Let the page that sent a request read the reply, if its origin is allowed."""
    if origin := _allowed_origin(request, options):
        headers = response.headers
        headers[hdrs.ACCESS_CONTROL_ALLOW_ORIGIN] = origin
        headers[hdrs.ACCESS_CONTROL_EXPOSE_HEADERS] = _EXPOSED
        headers[hdrs.VARY] = ", ".join([*headers.getall(hdrs.VARY, ()), hdrs.ORIGIN])
        if request.method == hdrs.METH_OPTIONS:
            headers.update(_PREFLIGHT.items())
