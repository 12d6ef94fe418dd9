"""A request to a served API, and the error that refuses one."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from http import HTTPStatus
from time import monotonic
from typing import Any

from aiohttp import hdrs, web
from aiohttp.http import HttpProcessingError
import orjson
from yarl import URL

from ...model import Device, GatewayError, Phrase, Values
from ..common import jsonio
from ..common.deadline import deadline
from .cached_list import CachedJsonList
from .callers import Caller
from .complete_response import AdjustableResponse
from .context import EntitySource, Outcome, RequestRecord
from .rights import Access

MAX_BODY = 256 * 1024
BODY_TIMEOUT = 10.0

_NO_VALUES: Values = {}


class RequestError(GatewayError):
    """Refuses a request. Each served API turns it into its own error reply."""

    def __init__(
        self,
        status: HTTPStatus,
        message: str,
        *,
        reason: str | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        """Describe the error. With a `reason`, it is recorded as a denied request."""
        super().__init__(message)
        self.status = status
        self.reason = reason
        self.headers = headers


def scope_changed() -> RequestError:
    """Return the error that stops a request whose caller's scope has changed under it."""
    return RequestError(
        HTTPStatus.FORBIDDEN, "the scope has changed", reason="scope_changed"
    )


def json_response(
    body: Any, status: int = HTTPStatus.OK, headers: Mapping[str, str] | None = None
) -> web.Response:
    """Return a JSON reply. A body of bytes is sent as it is."""
    return AdjustableResponse(
        body=body if isinstance(body, bytes) else orjson.dumps(body),
        status=status,
        headers=headers,
        content_type="application/json",
    )


@lru_cache(maxsize=16)
def _origin(scheme: str, host: str) -> URL:
    with suppress(ValueError):
        origin = URL(f"{scheme}://{host}").origin()
        # yarl decodes the host name on first access, which can raise ValueError.
        if origin.host and origin.host.isprintable():
            return origin
    raise RequestError(HTTPStatus.BAD_REQUEST, "invalid Host header")


@lru_cache(maxsize=64, typed=True)
def _name_at(name: str, address: str) -> Phrase:
    return Phrase("{name} at {address}", name=name, address=address)


@dataclass(slots=True)
class ApiRequest:
    """A request, and what the server has learned about it so far."""

    request: web.Request
    prefix: str
    """The path that the API is served under. It is empty on the own port."""
    path: str
    """The path after the prefix, still percent-encoded."""
    params: Mapping[str, str] = field(default_factory=dict)
    username: str | None = None
    """The name that the caller gave, verified or not, for the history and logbook."""
    caller_id: str = ""
    """The id of the caller's token, account or key, once authenticated."""
    is_authenticated: bool = False
    """Whether the caller is authenticated. Some authenticated callers have no id."""
    revoked: RequestError | None = None
    """The error from a check that failed while the request was in progress."""
    client_id: str | None = field(default=None, kw_only=True)
    """The caller for the history, when its credential is known but no longer valid."""
    outcome: Outcome | None = field(default=None, kw_only=True)
    """Set by a handler that answers a refusal or a failure without raising."""
    identity: Caller | None = field(default=None, init=False)
    """The authenticated caller, as of the latest check."""
    targets: dict[str, Values] = field(default_factory=dict, init=False)
    has_saved: bool = field(default=False, init=False)
    """Whether the request has been counted as one that saves a change."""
    _targeted: dict[str, Sequence[str]] = field(default_factory=dict, init=False)
    """The entities of each device that the request acts on."""
    applied: Mapping[str, Values] = field(default_factory=dict, init=False)
    """What a request had sent with success when it failed for its `targets`."""
    _has_waited: bool = field(default=True, init=False)
    checks: list[Callable[[], object]] = field(default_factory=list, init=False)
    """The checks that are required so far."""
    live_checks: list[Callable[[], object]] = field(default_factory=list, init=False)
    """Those of them that a repeat of this request has to pass again."""
    record: RequestRecord | None = field(default=None, init=False)
    """The request's row in the history, once it has been answered."""
    find_list: Callable[[], CachedJsonList[Any] | None] | None = field(
        default=None, init=False
    )
    """Set by a handler whose whole reply is a cached list, so that repeats skip it.

    It returns that list as it is now, or None if the handler has to run first.
    """

    def require(self, condition: Callable[[], object]) -> None:
        """Run a check now, and again at each `confirm`. It may raise RequestError."""
        self.require_stored(condition)
        self.live_checks.append(condition)

    def require_stored(self, condition: Callable[[], object]) -> None:
        """Like `require`, for a check that reads only the stored caller and the options.

        A repeat of the request skips it, unless one of those has changed or lapsed.
        """
        condition()
        self.checks.append(condition)

    def confirm(self) -> None:
        """Raise RequestError if a required check fails, or has failed before."""
        if not self.holds():
            assert self.revoked is not None
            raise self.revoked

    def watch_for_waits(self) -> None:
        """Start noticing whether the request's task has let any other code run."""
        self._has_waited = False
        # The event loop runs this before it can resume the task.
        asyncio.get_running_loop().call_soon(self._note_wait)

    def _note_wait(self) -> None:
        self._has_waited = True

    def confirm_if_waited(self) -> None:
        """Like `confirm`, but skip the checks if nothing else has run since they passed.

        Most requests never wait. Call this only from the request's own task.
        """
        if self._has_waited or self.revoked:
            self.confirm()

    def holds(self) -> bool:
        """Return whether every required check still passes."""
        if self.revoked is None:
            try:
                for condition in self.checks:
                    condition()
            except RequestError as err:
                self.revoked = err
        return self.revoked is None

    @property
    def who(self) -> Caller:
        """Return the caller of a route that is not public."""
        assert self.identity is not None
        return self.identity

    @property
    def entities(self) -> EntitySource:
        """Return the exposed entities that the caller can reach."""
        return self.who.entities

    def need(self, access: Access) -> None:
        """Require a level of access, from now until the request ends."""

        def check() -> None:
            if not self.who.rights.access.covers(access):
                message = f"this needs {access} access"
                raise RequestError(HTTPStatus.FORBIDDEN, message, reason="role_denied")

        self.require_stored(check)

    def target(self, device_id: str) -> Device:
        """Return a device that the request will act on, and note it for the history.

        If the device later leaves the caller's scope, the request is stopped.
        """
        entities = self.entities
        device = entities.require(device_id)
        if device_id not in self._targeted:
            if self.who.rights.scope and not self._targeted:
                self.checks.append(self._check_in_scope)
            entity_ids = self._targeted[device_id] = entities.entity_ids(device_id)
            for entity_id in entity_ids:
                self.targets.setdefault(entity_id, _NO_VALUES)
        return device

    def _check_in_scope(self) -> None:
        if not self._targeted.keys() <= self.entities.devices.keys():
            raise scope_changed()

    def entities_of(self, device_id: str) -> Sequence[str]:
        """Return the entities that a device had when it was passed to `target`."""
        return self._targeted[device_id]

    async def command(self, device_id: str, values: Values) -> None:
        """Write values to one of the caller's entities, and note them for the history."""
        if device_id not in self._targeted:
            self.target(device_id)
        entities, targets = self.entities, self.targets
        reached = entities.by_entity(device_id, values)
        for entity_id, sent in reached.items():
            earlier = targets.get(entity_id)
            targets[entity_id] = {**earlier, **sent} if earlier else sent
        # A command to one channel is not one to the entities of the other channels.
        for entity_id in self._targeted[device_id]:
            if entity_id not in reached and not targets.get(entity_id):
                targets.pop(entity_id, None)
        try:
            await entities.set(device_id, values, self.caller)
        finally:
            # An automation may have changed the caller's rights, even without a wait.
            self._note_wait()

    @property
    def address(self) -> str:
        """Return the caller's IP address."""
        return self.request.remote or ""

    @property
    def caller(self) -> str:
        """Return the caller's name and address, as shown to the user."""
        if not self.username:
            return self.address
        return _name_at(self.username, self.address)

    @property
    def origin(self) -> URL:
        """Return the scheme, host and port that the caller used."""
        return _origin(self.request.scheme, self.request.host)

    def credential(self, scheme: str) -> str | None:
        """Return what follows the scheme in the Authorization header."""
        words = self.request.headers.get(hdrs.AUTHORIZATION, "").split(maxsplit=1)
        if len(words) == 2 and words[0].lower() == scheme:
            return words[1].strip()
        return None

    async def body(self) -> bytes:
        """Read the body. It can be read only once."""
        if (self.request.content_length or 0) > MAX_BODY:
            raise self.malformed("the body is over 256 KB")
        content = self.request.content
        time_limit = monotonic() + BODY_TIMEOUT
        try:
            # Most bodies have arrived with the headers, and need no timer.
            body = bytearray(content.read_nowait())
            while len(body) <= MAX_BODY and not content.at_eof():
                async with deadline(time_limit - monotonic()):
                    body += await content.readany()
        except OSError, HttpProcessingError, web.RequestPayloadError:
            if content.exception():
                # Otherwise aiohttp keeps reading after the reply, and logs this error.
                content.feed_eof()
            raise self.malformed("the body did not arrive whole") from None
        if len(body) > MAX_BODY:
            raise self.malformed("the body is over 256 KB")
        self.confirm_if_waited()
        return bytes(body)

    async def json(self) -> Any:
        """Read the body as JSON, whatever its content type claims."""
        return self.decode(await self.body())

    def decode(self, body: bytes) -> Any:
        """Decode a body as JSON."""
        try:
            value = jsonio.loads(body)
        except ValueError as err:
            raise self.malformed(f"the body is not valid JSON: {err}") from None
        brackets = body.count(b"[") + body.count(b"{")
        if brackets > jsonio.MAX_DEPTH and jsonio.is_too_deep(value):
            raise self.malformed("the body is nested too deeply")
        return value

    @staticmethod
    def malformed(message: str) -> RequestError:
        """Return the error for a body that cannot be read."""
        return RequestError(HTTPStatus.BAD_REQUEST, message, reason="malformed_body")
