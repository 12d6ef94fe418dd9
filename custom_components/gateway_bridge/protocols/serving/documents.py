"""Serving an API's OpenAPI document."""

import asyncio
from collections.abc import Sequence
from functools import cached_property
from importlib import import_module

from aiohttp import web
import orjson

from .request import ApiRequest, json_response
from .routing import Route

PATH = "/openapi.json"


class OpenApiDocument:
    """Builds the document in a thread at the first request, and then keeps it."""

    def __init__(self, module: str, routes: Sequence[Route]) -> None:
        """Describe the routes with a module's `describe`, without importing it yet."""
        self._module = module
        self._routes = routes
        self.route = Route("GET", PATH, self._answer, public=True)

    @cached_property
    def _sections(self) -> asyncio.Future[dict[str, orjson.Fragment]]:
        return asyncio.get_running_loop().run_in_executor(None, self._build)

    def _build(self) -> dict[str, orjson.Fragment]:
        document = import_module(self._module).describe(self._routes)
        return {
            name: orjson.Fragment(orjson.dumps(section))
            for name, section in document.items()
        }

    async def _answer(self, call: ApiRequest) -> web.Response:
        servers = [{"url": f"{call.origin}{call.prefix}"}]
        # Shield the build, because other callers may be waiting for it too.
        sections = await asyncio.shield(self._sections)
        return json_response({**sections, "servers": servers})
