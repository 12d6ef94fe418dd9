"""Serves each API on Home Assistant's port, under a path prefix."""

from collections.abc import Iterable
from http import HTTPStatus
from typing import Any, override

from aiohttp import hdrs, web

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers.http import HomeAssistantView

from ..const import DOMAIN
from ..protocols.serving.cors import add_cors_headers, is_allowed_preflight
from .runtime import ServedEntry
from .urls import prefix, unique_id


class ContractView(HomeAssistantView):
    """Passes every request under a prefix to the served API's server."""

    def __init__(
        self, hass: HomeAssistant, contract: str, list_paths: Iterable[str] = ()
    ) -> None:
        """Create the view. Views cannot be removed, so it outlives the entry."""
        self._hass = hass
        self._unique_id = unique_id(contract)
        self._prefix = prefix(contract)
        self._entry: ServedEntry | None = None
        self.url = self._prefix + "/{tail:.*}"
        # The pattern covers these too, but the router finds an exact path sooner.
        self.extra_urls = [self._prefix + path for path in list_paths]
        self.name = f"api:{DOMAIN}:{contract}"

    @override
    def register(
        self, hass: HomeAssistant, app: web.Application, router: web.UrlDispatcher
    ) -> Any:
        """Route all methods. A standard view would leave OPTIONS to core's CORS handler."""
        urls = (str(self.url), *self.extra_urls)
        return [router.add_route("*", url, self._forward) for url in urls]

    async def _forward(self, request: web.Request) -> web.StreamResponse:
        entry = self._entry
        if entry is None or entry.state is not ConfigEntryState.LOADED:
            entry = self._entry = (
                self._hass.config_entries.async_entry_for_domain_unique_id(
                    DOMAIN, self._unique_id
                )
            )
        if entry is None or entry.disabled_by:
            return web.Response(status=HTTPStatus.NOT_FOUND, text="404: Not Found")
        if entry.state is not ConfigEntryState.LOADED:
            return _not_running(request, entry)
        return await entry.runtime_data.api.server.dispatch(request, self._prefix)


def _not_running(request: web.Request, entry: ServedEntry) -> web.Response:
    """Ask the caller to try again. A 404 would tell it that its devices are gone."""
    if is_allowed_preflight(request, entry.options):
        response = web.Response(status=HTTPStatus.NO_CONTENT)
    else:
        response = web.Response(
            status=HTTPStatus.SERVICE_UNAVAILABLE,
            text="503: Service Unavailable",
            headers={hdrs.RETRY_AFTER: "5"},
        )
    add_cors_headers(request, response, entry.options)
    return response
