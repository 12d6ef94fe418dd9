"""Creating, changing, listing and revoking the callers of any served API."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any
from uuid import uuid4

from homeassistant.const import CONF_NAME, CONF_PASSWORD, CONF_TOKEN, CONF_USERNAME

from ..helpers.form_edits import merge_edits
from ..model import ErrorCode, GatewayError, InvalidValueError, NotFoundError, Phrase
from ..protocols.serving import Access, CallerRows, Rights, Server
from ..protocols.serving.accounts import PASSWORD_HASH, is_username
from ..protocols.serving.callers import name_of
from ..protocols.serving.passwords import hash_password
from ..protocols.serving.rights import ACCESS, FIELDS, SHARES_BUDGET_WITH
from .account_flow import AccountFlow
from .caller_fields import (
    MAX_CALLERS,
    CallerFieldError,
    changed_rights,
    checked_name,
    token_digest,
)
from .context import EntryServerContext
from .contract import Contract

_SHOWN = ("username", "app_name", "address", "created", SHARES_BUDGET_WITH)
"""The stored fields that are listed for the APIs that have them."""


class _OutdatedError(GatewayError):
    """A caller changed while an update of it was being saved."""


def _with_merged_lists(
    fields: Mapping[str, Any],
    opened: Mapping[str, list[str]],
    stored: Mapping[str, Any],
) -> dict[str, Any]:
    edited = {name: fields[name] for name in opened if name in fields}
    current = {name: list(stored.get(name, ())) for name in edited}
    return {**fields, **merge_edits(opened, edited, current)}


class CallerAdmin:
    """Checks all fields of a change before it stores any, one change at a time."""

    def __init__(
        self, context: EntryServerContext, server: Server, contract: Contract
    ) -> None:
        """Manage the callers of one served API."""
        self._context = context
        self._callers = server.callers
        self._contract = contract
        [(self._kind, flow)] = contract.subentries.items()
        self._account_flow = flow if issubclass(flow, AccountFlow) else None
        self._lock = context.callers.lock

    def describe(self) -> list[dict[str, Any]]:
        """Return every caller, without its secret."""
        return [
            {
                "client_id": caller_id,
                CONF_NAME: name_of(row),
                **{name: row[name] for name in _SHOWN if name in row},
                **Rights.from_data(row).as_data(),
                **self._context.history.last_use(caller_id),
            }
            for caller_id, row in self._callers.rows().items()
        ]

    async def async_create(self, fields: Mapping[str, Any]) -> dict[str, str]:
        """Add a caller. Return its `client_id`, and its `token` if it has one."""
        if self._account_flow is None:
            fields = {CONF_TOKEN: str(uuid4()), **fields}
        elif CONF_PASSWORD not in fields and CONF_TOKEN not in fields:
            raise InvalidValueError(CONF_PASSWORD, Phrase("given for this API"))
        hashed = await self._async_hash(fields)
        async with self._lock:
            if len(self._callers.rows()) >= MAX_CALLERS:
                raise CallerFieldError(
                    Phrase("the callers"),
                    Phrase("at most {maximum}", maximum=MAX_CALLERS),
                    "too_many_callers",
                )
            stored = {**self._contract.new_caller(), ACCESS: Access.CONTROL.value}
            checked = partial(self._changed, None, stored, fields)
            caller_id = await self._context.callers.async_put(
                self._kind, None, checked() | hashed, recheck=checked
            )
        token = {CONF_TOKEN: fields[CONF_TOKEN].strip()} if CONF_TOKEN in fields else {}
        return {"client_id": caller_id, **token}

    async def async_update(
        self,
        caller_id: str,
        fields: Mapping[str, Any],
        *,
        opened: Mapping[str, list[str]] | None = None,
    ) -> None:
        """Change the given fields of a caller.

        `opened` has the lists as a form first showed them. Of those lists, only the
        items that the user added or removed are applied.
        """
        hashed = await self._async_hash(fields)
        async with self._lock:
            while True:
                stored = self.require(caller_id)
                edits = _with_merged_lists(fields, opened or {}, stored)
                data = self._changed(caller_id, stored, edits) | hashed
                recheck = partial(self._check_update, caller_id, stored, fields)
                with suppress(_OutdatedError):
                    await self._context.callers.async_put(
                        self._kind, caller_id, data, recheck=recheck
                    )
                    return

    async def async_revoke(self, caller_id: str) -> None:
        """Delete a caller."""
        async with self._lock:
            self.require(caller_id)
            await self._context.callers.async_put(self._kind, caller_id, None)

    def require(self, caller_id: str) -> Mapping[str, Any]:
        """Return a stored caller, or raise."""
        if (row := self._callers.rows().get(caller_id)) is None:
            raise NotFoundError(caller_id, code=ErrorCode.NO_SUCH_CLIENT)
        return row

    def _check_update(
        self, caller_id: str, stored: Mapping[str, Any], fields: Mapping[str, Any]
    ) -> None:
        """Raise if an update would undo another change, or take a name now in use."""
        if self.require(caller_id) != stored:
            raise _OutdatedError(caller_id)
        self._changed(caller_id, stored, fields)

    async def _async_hash(self, fields: Mapping[str, Any]) -> dict[str, str]:
        if CONF_PASSWORD not in fields:
            return {}
        if self._account_flow is None:
            raise InvalidValueError(
                CONF_PASSWORD, Phrase("left out: this API uses tokens")
            )
        if not fields[CONF_PASSWORD]:
            raise InvalidValueError(CONF_PASSWORD, Phrase("at least one character"))
        return {PASSWORD_HASH: await hash_password(fields[CONF_PASSWORD])}

    def _changed(
        self, own_id: str | None, stored: Mapping[str, Any], fields: Mapping[str, Any]
    ) -> dict[str, Any]:
        rows = self._callers.rows()
        others = {key: row for key, row in rows.items() if key != own_id}
        data = {name: value for name, value in stored.items() if name not in FIELDS}
        data |= changed_rights(self._context.hass, fields, stored)
        if (CONF_NAME in fields and fields[CONF_NAME] != name_of(stored)) or not own_id:
            data.pop(CONF_NAME, None)
            data |= self._named(fields[CONF_NAME], others)
        if CONF_TOKEN in fields:
            if self._account_flow or (own_id and "digest" not in stored):
                raise InvalidValueError(
                    CONF_TOKEN, Phrase("left out: this caller has none")
                )
            data["digest"] = token_digest(CONF_TOKEN, fields[CONF_TOKEN], others)
        return data

    def _named(self, name: str, others: CallerRows) -> dict[str, str]:
        name = checked_name(CONF_NAME, name, others)
        if self._account_flow is None:
            return {CONF_NAME: name}
        limit = self._account_flow.max_username
        if not is_username(name, limit):
            raise CallerFieldError(
                CONF_NAME,
                Phrase(
                    "a username: at most {maximum} characters, and no colon",
                    maximum=limit,
                ),
                "invalid_username",
            )
        return {CONF_USERNAME: name}
