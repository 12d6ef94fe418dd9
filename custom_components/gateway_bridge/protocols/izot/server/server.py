"""The IzoT API: its root, OPTIONS, the pages' forms, and the rules for all routes."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial
from http import HTTPStatus
import secrets
from typing import Any, override

from aiohttp import hdrs, web

from ....model import GatewayError
from ...common.jsonio import as_dict, as_id
from ...common.tasks import Spawn, spawn_logged
from ...serving import (
    Access,
    ApiRequest,
    CallerRows,
    Outcome,
    RequestError,
    Route,
    Server,
    ServerContext,
)
from ...serving.accounts import SUBENTRY, Accounts
from ...serving.id_rules import Shape
from . import pages
from .access import (
    CSRF_FIELD,
    FORMS,
    IS_STAFF,
    READ_ONLY,
    SESSION_LIFE,
    STALE_FORM,
    IzotAccess,
    note_write,
)
from .bodies import read_body
from .errors import FieldErrors, describe, not_permitted
from .formats import SUFFIX, Format, negotiate
from .hooks import IzotServerHooks
from .replies import Replies, base_of, own_path
from .resources import WRITE, Resources
from .users import STAFF, Users

type _Form = Callable[[ApiRequest, dict[str, Any], web.Response], Awaitable[None]]


def _title(path: str) -> str:
    """Return what the API calls the resource at a route's path."""
    match path.strip("/").split("/")[1:]:
        case []:
            return "Api Root"
        case [name] | [_, _, "datapoints" as name]:
            return f"{name[:-1].title()} List"
        case [name, _]:
            return f"{name[:-1].title()} Instance"
        case other:
            return f"Device {other[-1].title()}"


class IzotServer(Server):
    """Acts as an IzoT Server whose devices are the exposed entities."""

    openapi_module = f"{__package__}.openapi"

    def __init__(
        self,
        host: ServerContext,
        hooks: IzotServerHooks,
        *,
        spawn: Spawn = spawn_logged,
    ) -> None:
        """Load the stored ids and notes, and subscribe to the exposed entities."""
        super().__init__(host, spawn=spawn)
        self.headers = {
            **self.headers,
            "Content-Security-Policy": pages.POLICY,
            "Vary": "Accept, Accept-Encoding",
        }
        self._accounts = Accounts(host, spawn=spawn)
        self._access = IzotAccess(self._accounts)
        self._replies = Replies(self._access)
        self._resources = Resources(host, hooks, self._access, self._replies)
        self._users = Users(
            host,
            hooks,
            self._accounts,
            self._access,
            self._replies,
            self._resources.catalog,
        )

    @override
    def routes(self) -> Sequence[Route]:
        routes = [
            Route("GET", "/api/", self._root, public=True),
            *self._resources.routes(),
            *self._users.routes(),
        ]
        methods: dict[str, list[str]] = {}
        for route in routes:
            methods.setdefault(route.path, []).append(route.method)
        return [
            *routes,
            *(
                Route(
                    "OPTIONS",
                    path,
                    partial(self._options, _title(path), allowed),
                    public=path == "/api/",
                    access=Access.READ,
                )
                for path, allowed in methods.items()
            ),
            Route(
                "POST",
                f"{FORMS}/login/",
                partial(self._form, self._log_in),
                public=True,
            ),
            Route(
                "POST",
                f"{FORMS}/logout/",
                partial(self._form, self._log_out),
                public=True,
            ),
            Route(
                "POST",
                FORMS + "/datapoints/{id}/",
                partial(self._form, self._write),
                access=Access.CONTROL,
                right=WRITE,
            ),
        ]

    @override
    def caller_rows(self) -> CallerRows:
        return self.host.subentries(SUBENTRY)

    @override
    def screen(self, call: ApiRequest) -> None:
        negotiate(call.request)
        if "/." in call.path:
            call.path = SUFFIX.sub("/", call.path)

    @override
    async def authenticate(self, call: ApiRequest) -> None:
        await self._access.authenticate(call)

    @override
    def authorize(self, call: ApiRequest, route: Route) -> None:
        if route.right:
            rights = self._access.account(call).data
            if rights.get(READ_ONLY) or (
                route.right == STAFF and not rights.get(IS_STAFF)
            ):
                raise not_permitted()

    @override
    def device_in_path(self, call: ApiRequest) -> str | None:
        return self._resources.device_in_path(call)

    @override
    def refuse(self, call: ApiRequest, error: GatewayError) -> web.StreamResponse:
        status, body = describe(error, call.request.method)
        if isinstance(error, FieldErrors):
            call.outcome = Outcome.REFUSED
        if status is HTTPStatus.NOT_FOUND and not call.caller_id:
            # Look up the session, or the 404 page would ask the user to log in again.
            self._access.resume(call)
        back = call.params.get("next")
        is_form = call.path.startswith(FORMS)
        if is_form and not back and (number := as_id(call.params.get("id"))):
            # The form was refused before it was read.
            back = f"{call.prefix}/api/datapoints/{number}/"
        reason = error.reason if isinstance(error, RequestError) else None
        response = self._replies.error(
            call, status, body, back, is_stale=is_form and reason in STALE_FORM
        )
        if isinstance(error, RequestError) and error.headers:
            response.headers.update(error.headers)
        return response

    @override
    def issued_ids(self) -> Mapping[str, str]:
        return self._resources.catalog.issued()

    @override
    async def settle_ids(self) -> None:
        await self._resources.catalog.settle()

    @override
    def listed_shape(self, device_id: str, assigned: Shape) -> Shape:
        return self._resources.catalog.shape_of(device_id, assigned)

    @override
    async def carry_over(self, moves: Mapping[str, str]) -> None:
        await self._resources.catalog.carry_over(moves)

    @override
    def review(self) -> None:
        self._accounts.review()

    @override
    async def close(self) -> None:
        self._resources.close()
        self._accounts.close()

    async def _root(self, call: ApiRequest) -> web.Response:
        self._access.resume(call)
        links = {
            name: f"{base_of(call)}/api/{name}/"
            for name in ("datapoints", "devices", "users")
        }
        return await self._replies.send(call, links, _title("/api/"))

    async def _options(
        self, title: str, allowed: list[str], call: ApiRequest
    ) -> web.Response:
        description = {
            "name": title,
            "description": "",
            "renders": [media_type.value for media_type in Format],
            "parses": ["application/json", "application/x-www-form-urlencoded"],
        }
        response = await self._replies.send(call, description, title)
        response.headers[hdrs.ALLOW] = ", ".join((*allowed, "OPTIONS"))
        return response

    async def _form(self, act: _Form, call: ApiRequest) -> web.Response:
        """Handle a form from one of the HTML pages, and redirect back to that page."""
        form = as_dict(await read_body(call))
        back = own_path(call, form.get("next"))
        call.params = {**call.params, "next": back}
        self._access.check_csrf(call, form.get(CSRF_FIELD))
        response = web.Response(
            status=HTTPStatus.SEE_OTHER, headers={hdrs.LOCATION: back}
        )
        await act(call, form, response)
        return response

    async def _log_in(
        self, call: ApiRequest, form: dict[str, Any], response: web.Response
    ) -> None:
        account = await self._access.log_in(
            call, str(form.get("username", "")), str(form.get("password", ""))
        )
        self._accounts.end_session(self._access.cookie(call))
        self._access.set_cookie(
            call, response, self._accounts.open_session(account, SESSION_LIFE)
        )

    async def _log_out(
        self, call: ApiRequest, form: dict[str, Any], response: web.Response
    ) -> None:
        self._access.resume(call)
        self._accounts.end_session(self._access.cookie(call))
        self._access.set_cookie(call, response, secrets.token_hex(16))

    async def _write(
        self, call: ApiRequest, form: dict[str, Any], response: web.Response
    ) -> None:
        await self._resources.change("datapoints", call, {"value": form.get("value")})
        note_write(call, response)
