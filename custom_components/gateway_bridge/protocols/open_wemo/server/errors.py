"""Converts errors to the Open Wemo API's error replies."""

from http import HTTPStatus
from typing import Any

from aiohttp import web

from ....model import (
    ErrorCode,
    GatewayError,
    InvalidValueError,
    NotFoundError,
    OfflineError,
    UnreachableError,
    UnsupportedError,
)
from ...serving import ApiRequest, RequestError, json_response
from ..wire import Dialect

_VALIDATION = "VALIDATION_ERROR"
_BY_STATUS = {
    HTTPStatus.BAD_REQUEST: _VALIDATION,
    HTTPStatus.UNAUTHORIZED: "UNAUTHORIZED",
    HTTPStatus.FORBIDDEN: "FORBIDDEN",
    HTTPStatus.NOT_FOUND: "NOT_FOUND",
    HTTPStatus.TOO_MANY_REQUESTS: "RATE_LIMITED",
    HTTPStatus.SERVICE_UNAVAILABLE: "SERVICE_UNAVAILABLE",
}
_BY_CODE: dict[str, tuple[HTTPStatus, str, str]] = {
    ErrorCode.NO_INSIGHT: (HTTPStatus.BAD_REQUEST, "INSIGHT_NOT_SUPPORTED", "{}"),
    ErrorCode.NO_SUCH_TIMER: (HTTPStatus.NOT_FOUND, "NOT_FOUND", "Timer not found: {}"),
    ErrorCode.TOO_MANY_TIMERS: (
        HTTPStatus.BAD_REQUEST,
        _VALIDATION,
        "A device can have {} timers",
    ),
    ErrorCode.ANOTHER_GATEWAY: (
        HTTPStatus.BAD_REQUEST,
        _VALIDATION,
        "That is another plug: {}",
    ),
    ErrorCode.RULES_UNCONFIRMED: (
        HTTPStatus.SERVICE_UNAVAILABLE,
        "DEVICE_OFFLINE",
        "The change may have been stored. List the timers before trying again",
    ),
    ErrorCode.UNSUPPORTED_WEMO: (HTTPStatus.BAD_REQUEST, _VALIDATION, "Not a plug: {}"),
}
_RULES: dict[str, str] = {
    ErrorCode.RULES_UNREADABLE: "RULES_FETCH",
    ErrorCode.RULES_NOT_STORED: "RULES_STORE",
}
# Maps the model's timer fields to the API's names, where they differ.
_FIELDS = {"end": "endTime"}


def failure(call: ApiRequest, error: GatewayError, dialect: Dialect) -> web.Response:
    """Return the reply for an error."""
    details: dict[str, Any] = {}
    if device_id := call.params.get("id"):
        details["deviceId"] = device_id
    if isinstance(error, InvalidValueError):
        field = _FIELDS.get(error.field, error.field.partition(".")[0])
        details = {"fields": [field]}
        error = InvalidValueError(field, error.expected)
    status, code, message = _classify(call, error, dialect)
    body = {
        "error": True if dialect is Dialect.BRIDGE else message,
        "code": code,
        "message": message,
        "details": details,
    }
    headers = (
        error.headers
        if isinstance(error, RequestError) and error.status == status
        else None
    )
    return json_response(body | details, status, headers)


def _classify(
    call: ApiRequest, error: GatewayError, dialect: Dialect
) -> tuple[int, str, str]:
    message = str(error)
    if isinstance(error, RequestError):
        if error.status in {HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED}:
            return 404, "NOT_FOUND", f"Not found: {call.request.method} {call.path}"
        return error.status, _BY_STATUS.get(error.status, "INTERNAL_ERROR"), message
    if known := _BY_CODE.get(error.code):
        return known[0], known[1], known[2].format(message)
    if rules := _RULES.get(error.code):
        if dialect is Dialect.BRIDGE:
            return HTTPStatus.BAD_GATEWAY, f"{rules}_FAILED", message
        return HTTPStatus.SERVICE_UNAVAILABLE, f"{rules}_ERROR", message
    if isinstance(error, InvalidValueError | UnsupportedError):
        return HTTPStatus.BAD_REQUEST, _VALIDATION, message
    if isinstance(error, NotFoundError):
        return 404, "DEVICE_NOT_FOUND", f"Device not found: {call.params.get('id')}"
    if isinstance(error, OfflineError | UnreachableError):
        return HTTPStatus.SERVICE_UNAVAILABLE, "DEVICE_OFFLINE", "Device offline"
    return HTTPStatus.INTERNAL_SERVER_ERROR, "INTERNAL_ERROR", message
