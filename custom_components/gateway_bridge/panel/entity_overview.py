"""What the Entities view follows: the served APIs, and the details of the shown one."""

from contextvars import copy_context
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import CONF_CONTRACT, DOMAIN
from ..protocols.serving import Server, documents
from ..serve.api import ServedApi
from ..serve.urls import entry_urls
from ..systems.served.contracts import CONTRACTS
from ..systems.served.first_import import import_sources
from .entity_revision import Revision
from .entries import async_running_api


class EntityOverview:
    """Builds the snapshots of one open page."""

    def __init__(self, hass: HomeAssistant, entry_id: str | None) -> None:
        """Show the API of an entry, or the first API while there is no such entry."""
        self._hass = hass
        self._entry_id = entry_id
        self._revision: Revision | None = None
        # The URLs depend on the request, and must stay those of this page's user.
        self._request = copy_context()

    def stop(self) -> None:
        """Stop following the shown API."""
        if self._revision:
            self._revision.stop()
            self._revision = None

    def build(self) -> dict[str, Any]:
        """Return the snapshot. The page asks for the rows when `revision` changes."""
        entries = [
            entry
            for entry in self._hass.config_entries.async_entries(
                DOMAIN, include_disabled=False
            )
            if CONF_CONTRACT in entry.data
        ]
        shown = min(entries, key=lambda e: e.entry_id != self._entry_id, default=None)
        api = async_running_api(self._hass, shown.entry_id) if shown else None
        if self._revision and self._revision.api is not api:
            self.stop()
        return {
            "apis": [_named(entry) for entry in entries],
            "shown": shown.entry_id if shown else None,
            "details": self._details(api) if api else None,
        }

    def _details(self, api: ServedApi[Server]) -> dict[str, Any]:
        context = api.context
        contract = context.entry.data[CONF_CONTRACT]
        urls = self._request.run(entry_urls, self._hass, context.entry)
        sources = import_sources(self._hass, contract, context.installation)
        self._revision = self._revision or Revision(api)
        return {
            **_named(context.entry),
            "contract": contract,
            "domains": list(CONTRACTS[contract].domains),
            "urls": {
                "base": urls.base,
                "document": urls.base + documents.PATH,
                "own_port": urls.own_port,
                "own_document": urls.own_port and urls.own_port + documents.PATH,
            },
            "sources": [_named(source) for source in sources],
            "revision": self._revision.current(),
        }


def _named(entry: ConfigEntry) -> dict[str, str]:
    return {"config_entry_id": entry.entry_id, "title": entry.title}
