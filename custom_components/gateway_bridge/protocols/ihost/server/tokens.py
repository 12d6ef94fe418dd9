"""Access tokens, and which caller owns a device, camera or card."""

from datetime import UTC, datetime
from typing import Any, NamedTuple, TypedDict
from uuid import uuid4

import voluptuous as vol

from ....model import ErrorCode, ForbiddenError, NotFoundError, Section, Storage
from ...serving import confirm_caller, digest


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


class AccessTokens:
    """Issues, recognises and revokes tokens. Only their digests are stored."""

    def __init__(self, storage: Storage) -> None:
        """Load the stored tokens."""
        self._rows: Section[_Row] = storage.section("clients", _ROW)
        self._indexed: object = None
        self._by_digest: dict[str, str] = {}

    async def issue(self, app_name: str, address: str) -> str:
        """Store a new caller and return its token."""
        token = str(uuid4())
        async with self._rows.edit() as rows:
            rows[uuid4().hex] = _Row(
                digest=digest(token),
                app_name=app_name,
                address=address,
                created=datetime.now(UTC).isoformat(timespec="seconds"),
            )
        return token

    async def revoke(self, client_id: str) -> None:
        """Revoke a caller's token."""
        async with self._rows.edit() as rows:
            if rows.pop(client_id, None) is None:
                raise NotFoundError(client_id, code=ErrorCode.NO_SUCH_CLIENT)

    def find(self, token: str) -> str | None:
        """Return the id of the caller that holds a token."""
        if self._indexed is not (rows := self._rows.data):
            self._indexed = rows
            self._by_digest = {row["digest"]: key for key, row in rows.items()}
        return self._by_digest.get(digest(token))

    def exists(self, client_id: str) -> bool:
        """Return whether a caller's token is still valid."""
        return client_id in self._rows.data

    def as_owner(self, client_id: str) -> Owner:
        """Return a caller as an owner. A nameless app is identified by its address."""
        confirm_caller()
        if (row := self._rows.data.get(client_id)) is None:
            raise ForbiddenError("this client has just been revoked")
        name = row["app_name"]
        return Owner(client_id, f"named {name}" if name else f"at {row['address']}")

    def may_change(self, client_id: str, owner: Owner) -> bool:
        """Return whether a caller is the owner, or the same app as a revoked owner."""
        if self.exists(owner.client_id):
            return client_id == owner.client_id
        return self.as_owner(client_id).app == owner.app

    def app_name(self, client_id: str) -> str:
        """Return the app name that a caller gave, which may be empty."""
        row = self._rows.data.get(client_id)
        return row["app_name"] if row else ""

    def describe(self) -> list[dict[str, Any]]:
        """Return the callers that hold a token, for an administrator."""
        return [
            {
                "client_id": client_id,
                "app_name": row["app_name"],
                "address": row["address"],
                "created": row["created"],
            }
            for client_id, row in self._rows.data.items()
        ]
