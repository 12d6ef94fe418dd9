"""The envelope around every reply. Errors are HTTP 200 with a code inside."""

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
"""Answers a call in one API version."""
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
    """A failure that the API has a code of its own for."""

    def __init__(self, number: int, message: str) -> None:
        """Describe the failure."""
        super().__init__(message)
        self.number = number


def success(data: Any = None) -> web.Response:
    """Return a reply without an error."""
    return json_response(
        {"error": 0, "data": {} if data is None else data, "message": "success"}
    )


def failure(error: GatewayError) -> web.Response:
    """Return the reply for an error."""
    status, headers = HTTPStatus.OK, None
    if isinstance(error, CodedError):
        code = error.number
    elif not isinstance(error, RequestError):
        code = _CODES.get(type(error), const.UPDATE_FAILED)
    elif error.status in {HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN}:
        code = const.BAD_TOKEN
    elif error.status.is_server_error or error.status is HTTPStatus.TOO_MANY_REQUESTS:
        code = const.SERVER_FAULT
    else:
        code = const.BAD_PARAMETERS
        if error.status in _NO_ROUTE:
            status, headers = error.status, error.headers
    body = {"error": code, "data": {}, "message": str(error)}
    return json_response(body, status, headers)
