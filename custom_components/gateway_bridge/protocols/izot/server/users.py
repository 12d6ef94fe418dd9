"""The routes under `/api/users/`. A user is an account of the served API."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from http import HTTPStatus
from typing import Any

from aiohttp import web
import voluptuous as vol

from ....model import NotFoundError, StorageError
from ...common import schema
from ...common.jsonio import as_id
from ...serving import (
    Access,
    ApiRequest,
    RequestError,
    Rights,
    Route,
    ServerContext,
    unchecked,
)
from ...serving.accounts import (
    IS_ACTIVE,
    MAX_ACCOUNTS,
    PASSWORD_HASH,
    USERNAME,
    Account,
    Accounts,
    is_username,
)
from ...serving.budgets import budget_holder
from ...serving.numeric_ids import NumericIds
from ...serving.passwords import hash_password
from ...serving.rights import FIELDS, REQUESTS_PER_MINUTE, SHARES_BUDGET_WITH
from .access import IS_STAFF, READ_ONLY, IzotAccess
from .bodies import clean, flag, read_body
from .catalog import MAX_NAME, Catalog
from .errors import FieldErrors, not_permitted
from .hooks import IzotServerHooks
from .presenter import Presenter
from .query import Query
from .replies import Replies, base_of
from .resources import WRITE

STAFF = "staff"


@dataclass(frozen=True, slots=True)
class _Username:
    """Accepts a name that an account can have, and strips the space around it."""

    max_length: int

    @property
    def json_schema(self) -> dict[str, Any]:
        limits = {"minLength": 1, "maxLength": self.max_length}
        return {"type": "string", "pattern": "^[^:]*$", **limits}

    def __call__(self, value: Any) -> str:
        if isinstance(value, str) and is_username(value.strip(), self.max_length):
            return value.strip()
        raise vol.Invalid(f"1 to {self.max_length} characters, without a colon")


_SELF_EDITABLE: dict[str, schema.Validator[Any]] = {
    USERNAME: _Username(MAX_NAME),
    "password": schema.text(1024),
    "first_name": schema.text(MAX_NAME, empty=True),
    "last_name": schema.text(MAX_NAME, empty=True),
    "email": vol.All(
        schema.text(254, empty=True),
        vol.Strip,
        vol.Match(r"^$|^[^@]+@[\s\S]", msg="an email address"),
    ),
}
STAFF_EDITABLE = _SELF_EDITABLE | {IS_STAFF: flag, IS_ACTIVE: flag}
REQUIRED = (USERNAME, "password")


class Users:
    """Staff with `manage` access manage the users whose rights are within their own.

    Anyone else sees only themselves.
    """

    def __init__(
        self,
        host: ServerContext,
        hooks: IzotServerHooks,
        accounts: Accounts,
        access: IzotAccess,
        replies: Replies,
        catalog: Catalog,
    ) -> None:
        """Load the users' stored ids."""
        self._hooks = hooks
        self._accounts = accounts
        self._access = access
        self._replies = replies
        self._catalog = catalog
        self._numbers = NumericIds(host.storage, "user")
        self._lock = asyncio.Lock()

    def routes(self) -> list[Route]:
        """Return the routes."""
        many = "/api/users/"
        one = "/api/users/{id}/"
        return [
            Route("GET", many, self._list, access=Access.READ),
            Route("POST", many, self._create, access=Access.MANAGE, right=STAFF),
            Route("GET", one, self._show, access=Access.READ),
            Route("PUT", one, self._change, access=Access.MANAGE, right=WRITE),
            Route("PATCH", one, self._change, access=Access.MANAGE, right=WRITE),
            Route("DELETE", one, self._delete, access=Access.MANAGE, right=STAFF),
        ]

    async def _assign_ids(self) -> None:
        await self._numbers.assign(account.id for account in self._accounts.all())

    async def _visible(self, call: ApiRequest) -> dict[int, Account]:
        await self._assign_ids()
        caller = self._access.account(call)
        rights = Rights.from_data(caller.data)
        manages = caller.data.get(IS_STAFF) and rights.access.covers(Access.MANAGE)
        accounts = self._accounts.all() if manages else [caller]
        return dict(
            sorted(
                (self._numbers[account.id], account)
                for account in accounts
                if account.id in self._numbers
                and rights.covers(Rights.from_data(account.data))
            )
        )

    async def _find(self, call: ApiRequest) -> Account:
        visible = await self._visible(call)
        if (account := visible.get(as_id(call.params["id"]) or 0)) is None:
            raise NotFoundError("no such user")
        return account

    def _row(self, account: Account) -> dict[str, Any]:
        number = self._numbers[account.id]
        data = account.data
        return {
            "id": number,
            "url": number,
            **{
                name: data.get(name, "")
                for name in (USERNAME, "first_name", "last_name", "email")
            },
            IS_STAFF: data.get(IS_STAFF, False),
            IS_ACTIVE: data.get(IS_ACTIVE, True),
        }

    def _presenter(self, call: ApiRequest) -> Presenter:
        return Presenter(
            self._catalog, base_of(call), Query(call.request.query, "users")
        )

    async def _send(
        self, call: ApiRequest, account: Account, status: HTTPStatus = HTTPStatus.OK
    ) -> web.Response:
        row = self._presenter(call).present("users", self._row(account))
        return await self._replies.send(call, row, "User Instance", status)

    async def _list(self, call: ApiRequest) -> web.Response:
        query = Query(call.request.query, "users")
        visible = await self._visible(call)
        selected = await query.select(map(self._row, visible.values()))
        presenter = self._presenter(call)
        rows = [presenter.present("users", row) for row in selected]
        return await self._replies.send(call, rows, "User List")

    async def _show(self, call: ApiRequest) -> web.Response:
        return await self._send(call, await self._find(call))

    async def _create(self, call: ApiRequest) -> web.Response:
        self._presenter(call)  # A bad query must fail before anything is changed.
        fields = clean(await read_body(call), STAFF_EDITABLE, REQUIRED)
        async with self._lock:
            call.require(self._check_room)
            data = {IS_STAFF: False, READ_ONLY: False} | await _hashed(fields)
            # The API has no fields for rights, so a new user gets those of its creator.
            creator = self._access.account(call).data
            data |= {name: creator[name] for name in FIELDS if name in creator}
            data |= _shared_budget(call, data)
            call.require(partial(_check_covers, call, data))
            account = await self._store(call, None, data)
        with unchecked():
            await self._assign_ids()
        return await self._send(call, account, HTTPStatus.CREATED)

    async def _change(self, call: ApiRequest) -> web.Response:
        self._presenter(call)  # A bad query must fail before anything is changed.
        await self._find(call)
        body = await read_body(call)
        async with self._lock:
            if is_staff := self._access.account(call).data.get(IS_STAFF):
                call.require(partial(self._check_staff, call))
            fields = await _hashed(
                clean(body, STAFF_EDITABLE if is_staff else _SELF_EDITABLE)
            )
            call.confirm()
            old = await self._find(call)
            call.require(partial(self._check_unchanged, old))
            call.require(partial(_check_covers, call, old.data))
            data = {**old.data, **fields}
            if PASSWORD_HASH in fields and old.id != call.caller_id:
                data |= _shared_budget(call, data)
            if data[USERNAME] != old.username:
                data.pop("name", None)  # A new username is also the new name.
            account = await self._store(call, old.id, data)
        return await self._send(call, account)

    def _check_staff(self, call: ApiRequest) -> None:
        if not self._access.account(call).data.get(IS_STAFF):
            raise not_permitted()

    def _check_unchanged(self, account: Account) -> None:
        """Raise if the account has changed, so that this edit cannot undo the change."""
        if account not in self._accounts.all():
            raise RequestError(HTTPStatus.CONFLICT, "This user has just been changed.")

    async def _delete(self, call: ApiRequest) -> web.Response:
        async with self._lock:
            account = await self._find(call)
            call.require(partial(self._check_unchanged, account))
            call.require(partial(_check_covers, call, account.data))
            await self._hooks.store_account(account.id, None)
            # The user is already deleted, so report success even if this save fails.
            with unchecked(), suppress(StorageError):
                await self._numbers.retire([account.id])
        return web.Response(status=HTTPStatus.NO_CONTENT)

    def _check_room(self) -> None:
        if len(self._accounts.all()) >= MAX_ACCOUNTS:
            raise FieldErrors.of_body(f"There can be at most {MAX_ACCOUNTS} users.")

    def _check_username(self, account_id: str | None, username: str) -> None:
        if any(
            account.username == username and account.id != account_id
            for account in self._accounts.all()
        ):
            raise FieldErrors({USERNAME: ["User with this Username already exists."]})

    async def _store(
        self, call: ApiRequest, account_id: str | None, data: Mapping[str, Any]
    ) -> Account:
        # An action or a form can take the username until the account is saved, so the
        # check must run again then.
        call.require(partial(self._check_username, account_id, data[USERNAME]))
        account_id = await self._hooks.store_account(account_id, data)
        self._accounts.review()
        return Account(account_id, data)


def _check_covers(call: ApiRequest, account: Mapping[str, Any]) -> None:
    """Raise if an account has a right that the caller lacks."""
    if not call.who.rights.covers(Rights.from_data(account)):
        raise not_permitted()


def _shared_budget(call: ApiRequest, account: Mapping[str, Any]) -> dict[str, str]:
    """Return the field that makes an account use the caller's budget, if it has one.

    A caller that sets an account's password could otherwise use both budgets.
    """
    if (budget := call.who.rights.requests_per_minute) is None:
        return {}
    if account.get(REQUESTS_PER_MINUTE) != budget:
        raise not_permitted()
    return {SHARES_BUDGET_WITH: budget_holder(call.who)}


async def _hashed(fields: dict[str, Any]) -> dict[str, Any]:
    if "password" in fields:
        fields[PASSWORD_HASH] = await hash_password(fields.pop("password"))
    return fields
