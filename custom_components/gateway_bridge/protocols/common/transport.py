"""The HTTP transport that the clients share."""

from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any

import aiohttp
import orjson
from yarl import URL

from ...model import ErrorCode, InvalidReplyError, UnreachableError
from . import jsonio
from .deadline import deadline

TIMEOUT = 10.0
MAX_REPLY = 16 * 1024 * 1024
MAX_REASON = 200
PEER_HEADER = "X-Gateway-Bridge"
"""Served APIs send their installation id in this header, so loops can be detected."""

_UNLIMITED = aiohttp.ClientTimeout(total=None)


@dataclass(frozen=True, slots=True)
class Reply:
    """A whole HTTP response."""

    status: int
    body: bytes = field(repr=False)

    def json(self) -> Any:
        """Decode the body, whatever its content type claims."""
        try:
            return jsonio.loads_leniently(self.body)
        except ValueError:
            raise InvalidReplyError(f"HTTP {self.status} without JSON") from None

    def fields(self) -> dict[str, Any]:
        """Return the body if it is a JSON object, and else an empty one."""
        try:
            return jsonio.as_dict(self.json())
        except InvalidReplyError:
            return {}

    def reason(self, *names: str) -> str:
        """Return the first of these fields that holds text, or else the HTTP status."""
        fields = self.fields()
        for value in map(fields.get, names):
            first = value[0] if value and isinstance(value, list) else value
            if text := jsonio.as_text(first):
                return text[:MAX_REASON]
        return f"HTTP {self.status}"


def _is_rate_limited(reply: Reply) -> bool:
    """Return whether a reply with `Retry-After` says that there were too many requests."""
    if (
        reply.status == HTTPStatus.OK
    ):  # The iHost API sends its errors with this status.
        return bool(reply.fields().get("error"))
    return reply.status == HTTPStatus.TOO_MANY_REQUESTS


async def _never_repeat(
    request: aiohttp.ClientRequest, send: aiohttp.ClientHandlerType
) -> aiohttp.ClientResponse:
    """Hide from aiohttp the two errors after which it would send a request again."""
    try:
        return await send(request)
    except aiohttp.ClientConnectorError:
        raise
    except aiohttp.ClientOSError, aiohttp.ServerDisconnectedError:
        raise aiohttp.ClientConnectionError from None


class Transport:
    """Sends requests to one base URL and turns every failure into a model error.

    Redirects are not followed, since they would pass the credentials on. aiohttp
    repeats a GET, PUT or DELETE when the connection closes before the reply, so pass
    `once` if that is not safe. A POST or PATCH is never sent twice.
    """

    def __init__(
        self, session: aiohttp.ClientSession, url: URL, tls_name: str | None = None
    ) -> None:
        """Set the base URL, which may end in a path prefix.

        `tls_name` is the name that the certificate must have, if that is not the URL's host.
        """
        self._tls_name = tls_name
        self.url = url
        self.peer: str | None = None
        self._session = session
        self._base = str(url).rstrip("/")

    async def request(
        self,
        method: str,
        path: str,
        *,
        json: Any = None,
        query: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
        limit: float | None = None,
        once: bool = False,
    ) -> Reply:
        """Send a request and read all of its reply within `limit` seconds.

        The path must be percent-encoded.
        """
        with self._translate_errors():
            async with (
                deadline(limit or TIMEOUT),
                await self._send(
                    method, path, json, query, headers, once=once
                ) as response,
            ):
                body = bytearray()
                async for chunk in response.content.iter_any():
                    body += chunk
                    if len(body) > MAX_REPLY:
                        raise InvalidReplyError("the reply is too large")
        reply = Reply(response.status, bytes(body))
        if aiohttp.hdrs.RETRY_AFTER in response.headers and _is_rate_limited(reply):
            raise UnreachableError(
                reply.reason("message", "detail"), code=ErrorCode.TOO_MANY_REQUESTS
            )
        return reply

    @asynccontextmanager
    async def stream(
        self, path: str, query: Mapping[str, str]
    ) -> AsyncIterator[aiohttp.ClientResponse]:
        """Open an event stream. Only the wait for its headers has a time limit."""
        headers = {"Accept": "text/event-stream", "Accept-Encoding": "identity"}
        with self._translate_errors():
            async with deadline(TIMEOUT):
                response = await self._send("GET", path, None, query, headers)
            try:
                yield response
            finally:
                response.close()

    async def _send(
        self,
        method: str,
        path: str,
        json: Any,
        query: Mapping[str, str] | None,
        headers: Mapping[str, str] | None,
        *,
        once: bool = False,
    ) -> aiohttp.ClientResponse:
        all_headers: dict[str, str] = {"Accept": "application/json"}
        if json is not None:
            all_headers["Content-Type"] = "application/json"
        try:
            response = await self._session.request(
                method,
                URL(self._base + path, encoded=True),
                params=query,
                data=None if json is None else orjson.dumps(json),
                headers=all_headers | dict(headers or {}),
                allow_redirects=False,
                server_hostname=self._tls_name,
                timeout=_UNLIMITED,
                middlewares=(_never_repeat,) if once else None,
            )
        except ValueError as err:
            if isinstance(err, aiohttp.ClientError):
                raise
            # Home Assistant's session parses even a redirect that is not followed.
            raise InvalidReplyError("the reply redirects to no address") from None
        # A proxy's error page lacks the header, so keep the last known peer.
        self.peer = response.headers.get(
            PEER_HEADER, None if response.ok else self.peer
        )
        return response

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        # aiohttp's own messages can quote the URL, and a URL can hold a token.
        host = self.url.host_port_subcomponent
        try:
            yield
        except TimeoutError:
            raise UnreachableError(f"{host} did not answer in time") from None
        except aiohttp.ClientSSLError:
            raise UnreachableError(
                f"no trusted TLS connection to {host}", code=ErrorCode.TLS_FAILED
            ) from None
        except aiohttp.ClientConnectorError:
            raise UnreachableError(f"cannot connect to {host}") from None
        except aiohttp.ClientResponseError:
            raise InvalidReplyError(f"{host} does not speak HTTP") from None
        except aiohttp.ClientError, OSError:
            raise UnreachableError(f"the connection to {host} broke") from None
