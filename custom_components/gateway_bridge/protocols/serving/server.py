"""The steps of every request: admit, route, authorise, answer and record."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from contextvars import copy_context
from functools import cached_property, partial
from http import HTTPStatus
import logging
from time import perf_counter, time

from aiohttp import hdrs, web
from multidict import CIMultiDict

from ...model import GatewayError, NotFoundError
from ..common.tasks import Spawn, spawn_logged
from ..common.transport import PEER_HEADER
from .admissions import Admission, Admissions
from .budgets import Budgets
from .callers import CallerRows, Callers
from .context import Outcome, ServerContext
from .cors import add_cors_headers, is_allowed_preflight
from .documents import OpenApiDocument
from .interface import ApiInterface
from .limits import THROTTLED
from .rechecks import acting_for
from .records import outcome_for, record_request
from .request import ApiRequest, RequestError, scope_changed
from .rights import Access
from .routing import Route, Router

_LOGGER = logging.getLogger(__name__)

_SAFE_METHODS = {hdrs.METH_GET, hdrs.METH_HEAD, hdrs.METH_OPTIONS}


class Server(ApiInterface):
    """The base class of a served API, on Home Assistant's port or its own port."""

    def __init__(self, host: ServerContext, *, spawn: Spawn = spawn_logged) -> None:
        """Serve the context's exposed entities. `spawn` starts background tasks."""
        super().__init__(host)
        self.callers = Callers(host, self._stored_callers)
        self.budgets = Budgets()
        self._admissions = Admissions(host, self.callers)
        self._spawn = spawn
        self._is_stopped = False
        self.headers: Mapping[str, str] = {
            hdrs.SERVER: "",
            hdrs.CACHE_CONTROL: "no-store",
            "X-Content-Type-Options": "nosniff",
            PEER_HEADER: host.installation,
        }

    def review_callers(self) -> None:
        """Apply a change of the stored callers, who then present their credentials again."""
        self._admissions.clear()
        self.callers.review()

    def stop(self) -> None:
        """Refuse every request from now on, including those in progress."""
        self._is_stopped = True
        self._admissions.clear()
        self.callers.close()

    async def dispatch(
        self, request: web.Request, prefix: str = ""
    ) -> web.StreamResponse:
        """Answer a request that arrived under a path prefix."""
        is_read = request.method in _SAFE_METHODS
        if (
            is_read
            and (known := self._admissions.find(request, prefix))
            and known.first.find_list
            and await self.host.wait_until_ready()
            and (response := self._answer_again(known, request))
        ):
            return response
        call = ApiRequest(
            request, prefix, request.rel_url.raw_path.removeprefix(prefix)
        )
        if is_read:
            return await self._answer(call)
        change = self.host.run(self._answer(call))
        # Shield the change, so that it completes even if the caller disconnects.
        return change.result() if change.done() else await asyncio.shield(change)

    @cached_property
    def _common_headers(self) -> CIMultiDict[str]:
        return CIMultiDict(self.headers)

    @cached_property
    def _router(self) -> Router:
        routes = self.routes()
        if self.openapi_module:
            routes = [*routes, OpenApiDocument(self.openapi_module, routes).route]
        return Router(routes)

    def _answer_again(
        self, known: Admission, request: web.Request
    ) -> web.StreamResponse | None:
        """Answer a repeated poll of a list. Return None if it has to take every step."""
        started = perf_counter()
        call = known.first
        if not (call.find_list and call.record):
            return None
        try:
            self._admit(call)
            if not (self._admissions.holds(known) and (rows := call.find_list())):
                return None
            response = rows.response(request)
            self.budgets.count_request(known.caller)
        except Exception:  # noqa: BLE001
            return None  # The full steps meet the same error, and report it.
        self._add_headers(call, response)
        self.host.record_again(
            call.record, response.status, (perf_counter() - started) * 1000
        )
        return response

    async def _answer(self, call: ApiRequest) -> web.StreamResponse:
        started = perf_counter()
        error: GatewayError | None = None
        try:
            with acting_for(call):
                response = await self._handle(call)
        except GatewayError as err:
            error = call.revoked or err
            self._admissions.forget(call)
            if isinstance(error, RequestError) and error.reason == THROTTLED:
                # A repeat is not throttled, so it would give away a right guess.
                self._admissions.clear()
            _LOGGER.debug("Refused %r from %s: %r", call.path, call.address, error)
            call.outcome = call.outcome or outcome_for(error)
            response = self.refuse(call, error)
        except asyncio.CancelledError:
            self._admissions.forget(call)
            raise
        except Exception:
            _LOGGER.exception("Failed to answer %r", call.path)
            fault = RequestError(HTTPStatus.INTERNAL_SERVER_ERROR, "internal error")
            self._admissions.forget(call)
            call.outcome = Outcome.FAILED
            response = self.refuse(call, fault)
        self._add_headers(call, response)
        # Send the reply first. The row is there before the caller can ask for it.
        seconds = perf_counter() - started
        asyncio.get_running_loop().call_soon(
            record_request, self.host, call, response.status, time(), seconds, error
        )
        return response

    def _add_headers(self, call: ApiRequest, response: web.StreamResponse) -> None:
        response.headers.update(self._common_headers)
        self.finish(call, response)
        if hdrs.ORIGIN in call.request.headers:
            add_cors_headers(call.request, response, self.host.options)

    def _stored_callers(self) -> CallerRows:
        rows = self.caller_rows()
        return {} if rows is None else rows

    def _admit(self, call: ApiRequest) -> None:
        if not self.host.admits(call.address):
            raise RequestError(
                HTTPStatus.FORBIDDEN, "remote access is off", reason="remote_denied"
            )
        if self._is_stopped:
            raise RequestError(
                HTTPStatus.SERVICE_UNAVAILABLE, "the API has been stopped"
            )
        self.screen(call)

    def _identify(self, call: ApiRequest) -> None:
        """Look up the caller's present rights, and refuse it if they have lapsed."""
        if (caller := self.callers.get(call.caller_id)) is None:
            raise RequestError(
                HTTPStatus.UNAUTHORIZED, "revoked", reason="invalid_credential"
            )
        call.username = caller.name or call.username
        if lapse := caller.rights.lapse():
            message = f"this credential is {lapse.replace('_', ' ')}"
            raise RequestError(HTTPStatus.UNAUTHORIZED, message, reason=lapse)
        if call.identity and call.identity.entities is not caller.entities:
            # The request or its stream already uses the view that was replaced.
            raise scope_changed()
        call.identity = caller

    def _require_rights(self, call: ApiRequest, route: Route) -> None:
        try:
            if call.identity:
                call.need(route.access or Access.MANAGE)
            call.require_stored(partial(self.authorize, call, route))
        except RequestError:
            # Tell the history what was tried. The body stays unread, and the caller gets
            # the same reply whether or not the device exists.
            with suppress(NotFoundError):
                if device_id := self.device_in_path(call):
                    entity_ids = self.host.home.entity_ids(device_id)
                    call.targets = {entity_id: {} for entity_id in entity_ids}
            raise

    async def _handle(self, call: ApiRequest) -> web.StreamResponse:
        # A preflight carries no credential. It passes for any path, so that the page can
        # read the error that its request then gets.
        is_preflight = is_allowed_preflight(call.request, self.host.options)
        if is_preflight and self.host.admits(call.address):
            return web.Response(status=HTTPStatus.NO_CONTENT)
        # Later checks may run in another task. Run them in this request's context,
        # which is what shows whether it came through Home Assistant Cloud.
        call.watch_for_waits()
        call.require(partial(copy_context().run, self._admit, call))
        known = self._admissions.find(call.request, call.prefix)
        if known and self._admissions.holds(known):
            known.extend_to(call)
            self.budgets.count_request(known.caller)
            route = known.route
        else:
            route = await self._find_route(call)
        if not route.public:
            # While entities are loading, a list would be incomplete, and callers would
            # take the missing devices as removed.
            if not await self.host.wait_until_ready():
                raise RequestError(
                    HTTPStatus.SERVICE_UNAVAILABLE, "Home Assistant is not running yet"
                )
            call.confirm_if_waited()
        response = await route.handler(call)
        # Check the rights again before sending data that was read. A completed change
        # is reported as successful, even if the caller has been revoked since.
        if call.revoked or call.request.method in _SAFE_METHODS:
            call.confirm_if_waited()
        return response

    async def _find_route(self, call: ApiRequest) -> Route:
        """Return a request's route, once its caller is known to be allowed to use it."""
        methods, call.params = self._router.match(call.path)
        if not methods:
            raise RequestError(HTTPStatus.NOT_FOUND, "not found")
        route = methods.get(call.request.method)
        if not all(
            candidate.public for candidate in ([route] if route else methods.values())
        ):
            await self.authenticate(call)
            if self.caller_rows() is not None:
                call.require_stored(partial(self._identify, call))
                self.budgets.count_request(call.who)
            call.is_authenticated = True
        if route is None:
            raise RequestError(
                HTTPStatus.METHOD_NOT_ALLOWED,
                "method not allowed",
                headers={hdrs.ALLOW: ", ".join(methods)},
            )
        if not route.public:
            self._require_rights(call, route)
            if call.identity:
                self._admissions.remember(call, route)
        return route
