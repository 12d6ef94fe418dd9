"""The stored callers of a served API, each with its rights and its view of the entities."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import voluptuous as vol

from ...model import Section, StorageError
from .context import EntitySource, ServerContext
from .rights import Access, Rights
from .scopes import ScopedEntities

MAX_REVOKED = 100
"""How many revoked tokens are remembered, so that the history can name their callers."""

_REVOKED = vol.Schema({"id": str, "name": str}, required=True)

type CallerRows = Mapping[str, Mapping[str, Any]]
"""Stored callers by id: a `name` or `username`, the fields of `Rights`, and for a token
its `digest`."""


@dataclass(frozen=True, slots=True)
class Caller:
    """An authenticated caller, as it is stored now."""

    id: str
    name: str
    rights: Rights
    entities: EntitySource
    """The exposed entities that it can reach."""

    def may_command(self, device_id: str) -> bool:
        """Return whether it could send a command to a device now."""
        return (
            self.rights.lapse() is None
            and self.rights.access.covers(Access.CONTROL)
            and device_id in self.entities.devices
        )


def name_of(row: Mapping[str, Any]) -> str:
    """Return a stored caller's name."""
    name = row.get("name") or row.get("username", "")
    return name if isinstance(name, str) else str(name)  # A phrase must stay one.


class Callers:
    """Turns stored callers into `Caller`s, and keeps one view for each scoped caller."""

    def __init__(self, context: ServerContext, rows: Callable[[], CallerRows]) -> None:
        """Read the callers from `rows`, which returns them as they are now."""
        self._context = context
        self.rows = rows
        self._parsed: dict[str, tuple[Mapping[str, Any], Caller]] = {}
        self._views: dict[str, ScopedEntities] = {}
        self._tokens: dict[str, dict[str, str]] = {}
        self._revoked: Section[dict[str, str]] = context.storage.section(
            "revoked_tokens", _REVOKED
        )

    def get(self, caller_id: str) -> Caller | None:
        """Return a caller, unless it has been revoked."""
        if (row := self.rows().get(caller_id)) is None:
            return None
        parsed = self._parsed.get(caller_id)
        if parsed is None or (parsed[0] is not row and parsed[0] != row):
            rights = Rights.from_data(row)
            view = self._view(caller_id, rights)
            parsed = row, Caller(caller_id, name_of(row), rights, view)
            self._parsed[caller_id] = parsed
        return parsed[1]

    def revoked(self, token_digest: str) -> tuple[str, str] | None:
        """Return the id and the name of the caller that used to have a token."""
        row = self._revoked.data.get(token_digest)
        return (row["id"], row["name"]) if row else None

    def next_expiry(self) -> datetime | None:
        """Return when the next caller expires."""
        now = datetime.now(UTC)
        ends = (Rights.from_data(row).valid_until for row in self.rows().values())
        return min((end for end in ends if end and end > now), default=None)

    def review(self) -> None:
        """Apply changed scopes to the views, and note the tokens that were revoked."""
        rows = self.rows()
        for caller_id in list(self._parsed):
            if self.get(caller_id) is None:
                del self._parsed[caller_id]
                self._close_view(caller_id)
        before = self._tokens
        self._tokens = {
            row["digest"]: {"id": caller_id, "name": name_of(row)}
            for caller_id, row in rows.items()
            if "digest" in row
        }
        if gone := {key: before[key] for key in before.keys() - self._tokens.keys()}:
            self._context.run(self._remember(gone))

    def close(self) -> None:
        """Close the views."""
        for caller_id in list(self._views):
            self._close_view(caller_id)

    async def _remember(self, tokens: Mapping[str, dict[str, str]]) -> None:
        with suppress(StorageError):  # Only a name in the history is lost.
            async with self._revoked.edit() as revoked:
                revoked.update(tokens)
                for oldest in list(revoked)[:-MAX_REVOKED]:
                    del revoked[oldest]

    def _view(self, caller_id: str, rights: Rights) -> EntitySource:
        exposed = self._context.home
        if rights.scope is None:
            self._close_view(caller_id)
            return exposed
        if view := self._views.get(caller_id):
            view.rescope(rights.scope)
        else:
            view = self._views[caller_id] = ScopedEntities(exposed, rights.scope)
        return view

    def _close_view(self, caller_id: str) -> None:
        if view := self._views.pop(caller_id, None):
            view.close()
