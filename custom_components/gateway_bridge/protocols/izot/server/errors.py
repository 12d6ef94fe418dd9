"""The error replies of the served IzoT API."""

from http import HTTPStatus
from typing import Any, Self

from ....model import (
    GatewayError,
    InvalidValueError,
    NotFoundError,
    StorageError,
    UnsupportedError,
)
from ...serving import RequestError


class FieldErrors(GatewayError):
    """The messages for each invalid field. A bulk write has one such map per item."""

    def __init__(self, body: dict[str, list[str]] | list[dict[str, list[str]]]) -> None:
        """Hold the reply's body."""
        super().__init__("invalid fields")
        self.body = body

    @classmethod
    def of_body(cls, reason: str) -> Self:
        """Return the error for a body that is wrong as a whole."""
        return cls({"non_field_errors": [reason]})


def not_permitted() -> RequestError:
    """Return the error for a request that the account has no permission for."""
    message = "You do not have permission to perform this action."
    return RequestError(HTTPStatus.FORBIDDEN, message, reason="role_denied")


def describe(error: GatewayError, method: str) -> tuple[HTTPStatus, Any]:
    """Return the status and the body for an error."""
    if isinstance(error, FieldErrors):
        return HTTPStatus.BAD_REQUEST, error.body
    status = HTTPStatus.BAD_GATEWAY
    detail = str(error)
    if isinstance(error, RequestError):
        status = error.status
    elif isinstance(error, NotFoundError):
        status = HTTPStatus.NOT_FOUND
    elif isinstance(error, InvalidValueError | UnsupportedError):
        status = HTTPStatus.BAD_REQUEST
    elif isinstance(error, StorageError):
        status = HTTPStatus.INTERNAL_SERVER_ERROR
    fixed = {
        HTTPStatus.NOT_FOUND: "Not found",
        HTTPStatus.METHOD_NOT_ALLOWED: f"Method '{method}' not allowed.",
    }
    return status, {"detail": fixed.get(status, detail)}
