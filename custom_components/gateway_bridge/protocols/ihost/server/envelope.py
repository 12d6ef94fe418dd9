"""The JSON envelope of replies. An error is HTTP 200 with a code in the body."""

from collections.abc import Awaitable, Callable, Sequence
from http import HTTPStatus
from typing import Any

from aiohttp import web

from ....model import (
    ForbiddenError,
    GatewayError,
    InvalidValueError,
    NotFoundError,
    OfflineError,
    StorageError,
    UnsupportedError,
)
from ...serving import ApiRequest, RequestError, json_response
from .. import const

type DataHandler = Callable[[int, ApiRequest], Awaitable[web.StreamResponse]]
"""Takes the API version and a request, and returns the reply."""
type Routes = Sequence[tuple[str, str, DataHandler]]
"""The method, the path below `/open-api/<version>/rest`, and the handler."""

_CODES: dict[type[GatewayError], int] = {
    InvalidValueError: const.BAD_PARAMETERS,
    UnsupportedError: const.BAD_PARAMETERS,
    ForbiddenError: const.NOT_OWNER,
    NotFoundError: const.NO_SUCH_DEVICE,
    OfflineError: const.DEVICE_OFFLINE,
    StorageError: const.SERVER_FAULT,
}
_NO_ROUTE = {HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED}


class CodedError(GatewayError):
    """An error that has a specific numeric code in the iHost API."""

    def __init__(self, number: int, message: str) -> None:
        """Describe the failure."""
        super().__init__(message)
        self.number = number


def success(data: Any = None) -> web.Response:
    """Return a successful reply."""
    return json_response(
        {"error": 0, "data": {} if data is None else data, "message": "success"}
    )


def failure(error: GatewayError) -> web.Response:
    """Return the reply for an error."""
    status = HTTPStatus.OK
    headers = None
    if isinstance(error, CodedError):
        code = error.number
    elif not isinstance(error, RequestError):
        code = _CODES.get(type(error), const.UPDATE_FAILED)
    elif error.reason == "role_denied":
        # The token is valid, so the caller must not discard it and link again.
        code = const.NOT_OWNER
    elif error.status in {HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN}:
        code = const.BAD_TOKEN
    elif error.status.is_server_error or error.status is HTTPStatus.TOO_MANY_REQUESTS:
        code = const.SERVER_FAULT
        headers = error.headers
    else:
        code = const.BAD_PARAMETERS
        if error.status in _NO_ROUTE:
            status = error.status
            headers = error.headers
    body = {"error": code, "data": {}, "message": str(error)}
    return json_response(body, status, headers)
