"""The callers of the served iHost API, as subentries of its config entry."""

from collections.abc import Mapping
from typing import Any, override
from uuid import uuid4

from homeassistant.const import CONF_TOKEN

from ...helpers.phrases import async_translate
from ...protocols.ihost.server.tokens import TokenStore, link_details
from ...protocols.serving import CallerRows
from ...serve.caller_store import SubentryRows
from ...serve.context import EntryServerContext
from ...serve.token_flow import TokenFlow

CONF_ADOPTED = "adopted_tokens"
"""In an entry's data: the ids of the tokens of release 0.1.0 that became subentries."""


class IHostTokenFlow(TokenFlow):
    """Adds a token without the link button, or changes a caller."""

    token_field = CONF_TOKEN
    list_path = "/open-api/v2/rest/devices"

    @override
    def new_token(self) -> str:
        return str(uuid4())

    @override
    def own_data(self) -> dict[str, Any]:
        return link_details()


class SubentryTokens(SubentryRows, TokenStore):
    """The entry's callers as they are now, by id."""

    def __init__(self, context: EntryServerContext) -> None:
        """Read and change the subentries of one served API."""
        super().__init__(context.entry, CONF_TOKEN)
        self._context = context

    @override
    async def put(self, client_id: str | None, row: Mapping[str, Any] | None) -> None:
        async with self._context.callers.lock:
            await self._context.callers.async_put(
                CONF_TOKEN, client_id, row and self._named(row)
            )

    @override
    def adopt(self, rows: CallerRows) -> None:
        """Make a subentry of each token of release 0.1.0, once.

        Home Assistant saves the subentries and the list of adopted ids in one write. If
        a power cut loses that write, the tokens are adopted again at the next start.
        Otherwise the list keeps a revoked token from coming back.
        """
        adopted = self._entry.data.get(CONF_ADOPTED, [])
        if new := [client_id for client_id in rows if client_id not in adopted]:
            for client_id in new:
                self._context.callers.async_put_now(
                    CONF_TOKEN, client_id, self._named(rows[client_id])
                )
            self._context.hass.config_entries.async_update_entry(
                self._entry, data=self._entry.data | {CONF_ADOPTED: [*adopted, *new]}
            )

    def _named(self, row: Mapping[str, Any]) -> dict[str, Any]:
        """Translate the name that a caller gets if it gave none."""
        return {**row, "name": async_translate(self._context.hass, row["name"])}
