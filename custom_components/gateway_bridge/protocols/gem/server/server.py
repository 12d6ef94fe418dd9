"""The routes of the GEM API."""

from collections.abc import Mapping, Sequence
from functools import partial
from http import HTTPStatus
from typing import Any, override

from aiohttp import web

from ....model import (
    GatewayError,
    InvalidValueError,
    Key,
    Kind,
    NotFoundError,
    Section,
    StorageError,
    UnsupportedError,
    Values,
)
from ...common.jsonio import as_id
from ...common.tasks import Spawn, spawn_logged
from ...serving import (
    Access,
    ApiRequest,
    CachedJsonList,
    CallerRows,
    EntitySource,
    RequestError,
    Route,
    ScopeCache,
    Server,
    ServerContext,
    digest,
    json_response,
)
from ...serving.accounts import SUBENTRY, Account, Accounts, Session
from ...serving.id_rules import Shape
from ...serving.numeric_ids import NumericIds
from .. import const, wire
from .login import ALLOW, CHALLENGED, CODE_LIFE, TWO_FACTOR, Login, SendCode, permits
from .tables import Tables, matches

TOKEN_LIFE = "token_life"
DEFAULT_TOKEN_LIFE = 3600
VERSION = "2.0.0"

_ENABLED = Key(Kind.API_ENABLED)
_SUCCESS = b'{"success":true}'
_ERRORS = {
    HTTPStatus.OK: "unauthorized",
    HTTPStatus.INTERNAL_SERVER_ERROR: "internal_error",
    HTTPStatus.BAD_GATEWAY: "command_failed",
}


def _token(call: ApiRequest) -> str | None:
    own_header = call.request.headers.get("gem-api-token", "").strip()
    return own_header or call.credential("bearer")


def _malformed() -> RequestError:
    return ApiRequest.malformed("malformed body")


def _invalid_session() -> RequestError:
    return RequestError(
        HTTPStatus.UNAUTHORIZED, "invalid session", reason="invalid_session"
    )


def _invalid_action() -> RequestError:
    return RequestError(
        HTTPStatus.BAD_REQUEST, "invalid action", reason="invalid_action"
    )


class GemServer(Server):
    """Acts as a GEM controller whose zones and macros are the exposed entities."""

    openapi_module = f"{__package__}.openapi"

    def __init__(
        self, host: ServerContext, send_code: SendCode, *, spawn: Spawn = spawn_logged
    ) -> None:
        """Load the stored ids, and subscribe to the exposed entities."""
        super().__init__(host, spawn=spawn)
        self._settings: Section[bool] = host.storage.section("settings", bool)
        self._users = NumericIds(host.storage, "user")
        self._accounts = Accounts(host, spawn=spawn)
        self._login = Login(self._accounts, send_code)
        self._tables = ScopeCache(Tables(host), partial(Tables, host))

    @override
    def routes(self) -> Sequence[Route]:
        data = "/api/data/{entity}"
        return [
            Route("GET", "/api/health", self._health, public=True),
            Route("GET", "/api/version", self._version, public=True),
            Route("POST", "/api/token", self._log_in, public=True),
            Route("POST", "/api/logout", self._log_out, public=True),
            Route("GET", "/api/me", self._me, access=Access.READ),
            Route(
                "POST",
                "/api/control/command",
                self._command,
                access=Access.CONTROL,
                right="command",
            ),
            Route(
                "POST",
                "/api/control/macro",
                self._macro,
                access=Access.CONTROL,
                right="macro",
            ),
            Route(
                "POST",
                "/api/control/{action}",
                self._unknown_action,
                access=Access.READ,
            ),
            Route("GET", data, self._query, access=Access.READ, right="query"),
            *(
                Route(method, data, self._write, access=Access.READ)
                for method in ("POST", "PUT", "PATCH", "DELETE")
            ),
        ]

    @override
    def caller_rows(self) -> CallerRows:
        return self.host.subentries(SUBENTRY)

    @override
    def controls(self) -> Values:
        return {_ENABLED: self._is_enabled()}

    @override
    async def set_controls(self, values: Values) -> None:
        async with self._settings.edit() as settings:
            settings[_ENABLED.kind.value] = bool(values[_ENABLED])

    @override
    def screen(self, call: ApiRequest) -> None:
        if not self._is_enabled() and call.path != "/api/sync":
            raise RequestError(
                HTTPStatus.UNAUTHORIZED, const.DISABLED, reason="api_disabled"
            )

    @override
    async def authenticate(self, call: ApiRequest) -> None:
        key = digest(_token(call) or "")
        # The first check covers the account, and the second the session itself.
        call.require_stored(partial(self._session, call, key))
        call.require(partial(self._check_open, key))

    @override
    def authorize(self, call: ApiRequest, route: Route) -> None:
        if route.right is None:
            return
        rules = self._account(call).data
        if not permits(rules, route.right):
            reason = "role_denied" if rules.get(ALLOW) else "no_roles"
            raise RequestError(HTTPStatus.FORBIDDEN, "role denied", reason=reason)

    @override
    def refuse(self, call: ApiRequest, error: GatewayError) -> web.StreamResponse:
        message = str(error)
        status = HTTPStatus.BAD_GATEWAY
        headers = None
        if isinstance(error, RequestError):
            status = error.status
            headers = error.headers
            if message == const.DISABLED:
                return json_response({"error": message}, status)
            if error.reason == CHALLENGED:
                return json_response(
                    {
                        "error": const.TWO_FACTOR,
                        "message": message,
                        "ttl_seconds": CODE_LIFE,
                    }
                )
            if status is HTTPStatus.METHOD_NOT_ALLOWED and headers:
                message = f"use {headers['Allow']}"
        elif isinstance(error, NotFoundError):
            status = HTTPStatus.NOT_FOUND
        elif isinstance(error, StorageError):
            status = HTTPStatus.INTERNAL_SERVER_ERROR
        name = _ERRORS.get(status, status.name.lower())
        return json_response({"error": name, "message": message}, status, headers)

    @override
    def issued_ids(self) -> Mapping[str, str]:
        return self._tables.everything.issued()

    @override
    def listed_shape(self, device_id: str, assigned: Shape) -> Shape:
        return self._tables.everything.listed_shape(device_id, assigned)

    @override
    async def settle_ids(self) -> None:
        await self._tables.everything.settle()

    @override
    def review(self) -> None:
        self._accounts.review()

    @override
    async def close(self) -> None:
        self._tables.close()
        self._accounts.close()

    def _is_enabled(self) -> bool:
        return self._settings.data.get(_ENABLED.kind, True)

    def _session(self, call: ApiRequest, token_digest: str) -> Session:
        if session := self._accounts.resume_by_digest(call, token_digest):
            return session
        raise _invalid_session()

    def _check_open(self, token_digest: str) -> None:
        if not self._accounts.is_open(token_digest):
            raise _invalid_session()

    def _account(self, call: ApiRequest) -> Account:
        account = self._accounts.get(call.caller_id)
        assert account is not None
        return account

    async def _read_object(self, call: ApiRequest) -> dict[str, Any]:
        try:
            body = await call.json()
        except RequestError:
            body = None
        if not isinstance(body, dict):
            raise _malformed()
        return body

    async def _tables_of(self, call: ApiRequest) -> Tables:
        # Assign ids for all entities, so that they do not depend on who asks first.
        await self._tables.everything.settle()
        call.confirm_if_waited()
        tables = self._tables.of(call.entities)
        if tables is not self._tables.everything:
            tables.index()
        return tables

    async def _health(self, call: ApiRequest) -> web.Response:
        return json_response({"ok": True})

    async def _version(self, call: ApiRequest) -> web.Response:
        return json_response({"version": VERSION})

    async def _log_in(self, call: ApiRequest) -> web.Response:
        account = await self._login.check(call)
        life = self.host.options.get(TOKEN_LIFE, DEFAULT_TOKEN_LIFE)
        return json_response(
            {
                "token": self._accounts.open_session(account, life),
                "expires": round(life * 1000),
                "sites": [{"id": 1, "name": "main"}],
            }
        )

    async def _log_out(self, call: ApiRequest) -> web.Response:
        self._accounts.resume(call, _token(call))
        self._accounts.end_session(_token(call))
        return json_response(_SUCCESS)

    async def _me(self, call: ApiRequest) -> web.Response:
        session = self._session(call, digest(_token(call) or ""))
        account = self._account(call)
        await self._users.assign([account.id])
        return json_response(
            {
                "id": self._users[account.id],
                "username": account.username,
                "roles": ["api"],
                "sites": [{"id": 1}],
                "two_factor_auth": bool(account.data.get(TWO_FACTOR)),
                "issued": int(session.issued * 1000),
            }
        )

    async def _command(self, call: ApiRequest) -> web.Response:
        body = await self._read_object(call)
        if (number := as_id(body.get("zone"))) is None:
            raise _malformed()
        device = (await self._tables_of(call)).find("zone", number)
        call.target(device.id)
        control = wire.control_of(device) or wire.SENSOR
        try:
            values = wire.parse_command(device, control, body)
            await call.command(device.id, values)
        except InvalidValueError as err:
            if err.field == "level":
                raise RequestError(HTTPStatus.BAD_REQUEST, "invalid level") from None
            raise _invalid_action() from None
        except UnsupportedError:
            raise _invalid_action() from None
        return json_response(_SUCCESS)

    async def _macro(self, call: ApiRequest) -> web.Response:
        body = await self._read_object(call)
        tables = await self._tables_of(call)
        by_name = body.get("macro_id") is None
        wanted = body.get("macro" if by_name else "macro_id")
        number = as_id(wanted)
        if number is None:
            if not (by_name and isinstance(wanted, str)):
                raise _malformed()
            number = tables.macro_id(wanted.strip())
        device = tables.find("macro", number)
        await call.command(device.id, {Key(Kind.RUN): True})
        return json_response(_SUCCESS)

    async def _unknown_action(self, call: ApiRequest) -> web.Response:
        raise _invalid_action()

    async def _query(self, call: ApiRequest) -> web.Response:
        tables = await self._tables_of(call)
        table = call.params["entity"]
        if table == "zone" and not call.request.query_string:
            call.find_list = partial(self._settled_zones, call.entities)
            return tables.zones.response(call.request)
        where = set(call.request.query.items())
        return json_response([row for row in tables.rows(table) if matches(row, where)])

    def _settled_zones(self, view: EntitySource) -> CachedJsonList | None:
        # A view's tables are settled only once all of its entities have an id.
        tables = self._tables.of(view)
        return tables.zones if tables.is_settled else None

    async def _write(self, call: ApiRequest) -> web.Response:
        raise RequestError(
            HTTPStatus.NOT_IMPLEMENTED, "not implemented", reason="not_implemented"
        )
