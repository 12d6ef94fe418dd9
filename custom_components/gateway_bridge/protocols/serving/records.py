"""Turning an answered request into rows of the history."""

from http import HTTPStatus

from ...model import (
    ErrorCode,
    GatewayError,
    InvalidValueError,
    NotFoundError,
    OfflineError,
    StorageError,
    UnsupportedError,
)
from .context import Outcome, RequestRecord, ServerContext
from .request import ApiRequest, RequestError

_MAX_RECORDED = 200
_STATUS_CODES = {
    HTTPStatus.BAD_REQUEST: ErrorCode.INVALID_VALUE,
    HTTPStatus.NOT_FOUND: ErrorCode.NOT_FOUND,
    HTTPStatus.METHOD_NOT_ALLOWED: ErrorCode.UNSUPPORTED,
}


def outcome_for(error: GatewayError) -> Outcome:
    """Return how a request ended that raised an error."""
    if isinstance(error, RequestError):
        is_refusal = bool(error.reason) or not error.status.is_server_error
    else:
        is_refusal = isinstance(
            error, InvalidValueError | NotFoundError | UnsupportedError
        )
    return Outcome.REFUSED if is_refusal else Outcome.FAILED


def _error_code(error: GatewayError) -> str | None:
    """Return the history's code for an error. A denial has its reason instead."""
    if isinstance(error, RequestError):
        return None if error.reason else _STATUS_CODES.get(error.status)
    kinds = (
        InvalidValueError,
        NotFoundError,
        OfflineError,
        StorageError,
        UnsupportedError,
    )
    return next((kind.code for kind in kinds if isinstance(error, kind)), None)


def record_request(
    host: ServerContext,
    call: ApiRequest,
    status: int,
    answered: float,
    seconds: float,
    error: GatewayError | None,
) -> None:
    """Add a request's row, after a row for what it had applied before it failed."""
    reason = error.reason if isinstance(error, RequestError) else None
    code = _error_code(error) if error and call.outcome is not Outcome.DONE else None
    record = call.record = RequestRecord(
        answered,
        call.request.method,
        call.path[:_MAX_RECORDED],
        status,
        seconds * 1000,
        call.address,
        call.username and call.username[:_MAX_RECORDED],
        reason,
        anonymous=not (call.is_authenticated or call.caller_id),
        client_id=call.caller_id or call.client_id,
        targets=tuple(call.targets.items()),
        outcome=call.outcome or Outcome.DONE,
        error=code,
    )
    if call.applied:
        host.record(
            record._replace(
                reason=None,
                targets=tuple(call.applied.items()),
                outcome=Outcome.DONE,
                is_part=True,
                error=None,
            )
        )
    host.record(record)
