"""Access tokens, and which caller owns a device, camera or card."""

from abc import abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple, TypedDict
from uuid import uuid4

import voluptuous as vol

from ....model import (
    ErrorCode,
    ForbiddenError,
    NotFoundError,
    Phrase,
    Section,
    Storage,
    StorageError,
    UnsupportedError,
)
from ...serving import Access, CallerRows, Rights, confirm_caller, digest

UNNAMED = Phrase("Unnamed app")
_KEEPS_ECO = "keeps_eco_preset"


class _Row(TypedDict):
    digest: str
    app_name: str
    address: str
    created: str


_ROW = vol.Schema(dict.fromkeys(_Row.__annotations__, str), required=True)


class Owner(NamedTuple):
    """The caller that created a device, camera or card."""

    client_id: str
    app: str
    """Identifies the app, so that it is recognised if it is revoked and links again."""


OWNER = vol.ExactSequence([str, str])
"""The schema of a stored `Owner`."""


class TokenStore(Mapping[str, Mapping[str, Any]]):
    """The callers as they are now, with their names and rights, by id."""

    @abstractmethod
    async def put(self, client_id: str | None, row: Mapping[str, Any] | None) -> None:
        """Store a caller, a new one if there is no id, or delete it if there is no row."""

    @abstractmethod
    def adopt(self, rows: CallerRows) -> None:
        """Take over the callers in the `clients` table, unless that has been done."""


def link_details(app_name: str = "", address: str = "") -> dict[str, Any]:
    """Return how a new caller linked. One that an administrator adds has no address."""
    created = datetime.now(UTC).isoformat(timespec="seconds")
    return {"app_name": app_name, "address": address, "created": created}


class AccessTokens:
    """Issues, recognises and revokes tokens. Only their digests are stored."""

    def __init__(self, storage: Storage, store: TokenStore | None = None) -> None:
        """Keep the callers in `store`, or without one in the `clients` table."""
        self._table: Section[Any] = storage.section("clients", _ROW)
        self._store = store
        if store is not None:
            store.adopt(
                {
                    client_id: {
                        "name": row["app_name"] or UNNAMED,
                        _KEEPS_ECO: True,
                        **row,
                    }
                    for client_id, row in self._table.data.items()
                }
            )

    @property
    def rows(self) -> CallerRows:
        """Return the callers as they are now, by id."""
        return self._table.data if self._store is None else self._store

    async def issue(
        self, app_name: str, address: str, fields: Mapping[str, Any] | None = None
    ) -> str:
        """Store a new caller and return its token. `fields` are its name and rights."""
        token = str(uuid4())
        row = {"digest": digest(token), **link_details(app_name, address)}
        if self._store is not None:
            named = {"name": app_name or UNNAMED, **row, **(fields or {})}
            await self._store.put(None, named)
        elif fields:
            raise UnsupportedError("this server cannot store a caller's rights")
        else:
            async with self._table.edit() as rows:
                rows[uuid4().hex] = row
        return token

    async def revoke(self, client_id: str) -> None:
        """Revoke a caller's token."""
        if not self.exists(client_id):
            raise NotFoundError(client_id, code=ErrorCode.NO_SUCH_CLIENT)
        if self._store is not None:
            await self._store.put(client_id, None)
        else:
            async with self._table.edit() as rows:
                rows.pop(client_id, None)

    async def prune(self) -> None:
        """Delete revoked tokens from the `clients` table, where release 0.1.0 reads."""
        valid = {row["digest"] for row in self.rows.values()}
        table = self._table.data
        if revoked := [key for key in table if table[key]["digest"] not in valid]:
            with suppress(StorageError):  # The next start tries again.
                async with self._table.edit() as rows:
                    for client_id in revoked:
                        rows.pop(client_id, None)

    def find(self, token: str) -> str | None:
        """Return the id of the caller that holds a token."""
        wanted = digest(token)
        rows = self.rows.items()
        return next((key for key, row in rows if row["digest"] == wanted), None)

    def exists(self, client_id: str) -> bool:
        """Return whether a caller has not been revoked."""
        return client_id in self.rows

    def as_owner(self, client_id: str) -> Owner:
        """Return a caller as an owner. A nameless app is identified by its address."""
        confirm_caller()
        if (row := self.rows.get(client_id)) is None:
            raise ForbiddenError("this client has just been revoked")
        name = self.app_name(client_id)
        return Owner(client_id, f"named {name}" if name else f"at {row['address']}")

    def may_change(self, client_id: str, owner: Owner) -> bool:
        """Return whether a caller is the owner, or may take over from a revoked owner.

        Any app can claim any name. So taking over also needs the rights to manage every
        device, and gives a caller no more reach than it had.
        """
        if self.exists(owner.client_id):
            return client_id == owner.client_id
        if self.as_owner(client_id).app != owner.app:
            return False
        rights = Rights.from_data(self.rows[client_id])
        return rights.scope is None and rights.access is Access.MANAGE

    def app_name(self, client_id: str) -> str:
        """Return the app name that a caller linked with, which may be empty.

        For a caller that an administrator added, return its name.
        """
        if (row := self.rows.get(client_id)) is None:
            return ""
        return str(row["app_name"] if row["address"] else row.get("name", ""))

    def means_off_by_eco(self, client_id: str) -> bool:
        """Return whether a caller is taken for Homebridge, which sends ECO for Off.

        Homebridge links without an app name. For the tokens that release 0.1.0 issued,
        ECO still selects the eco preset.
        """
        row = self.rows.get(client_id, {})
        return not (
            self._store is None or row.get(_KEEPS_ECO) or self.app_name(client_id)
        )

    def describe(self) -> list[dict[str, Any]]:
        """Return the callers that hold a token, for an administrator."""
        return [
            {
                "client_id": client_id,
                "app_name": row["app_name"],
                "address": row["address"],
                "created": row["created"],
            }
            for client_id, row in self.rows.items()
        ]
