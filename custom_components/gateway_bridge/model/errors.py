"""The errors of the model, grouped by how they should be handled."""

from .error_codes import ErrorCode
from .text import Phrase, one_line


class GatewayError(Exception):
    """The gateway did not do what was asked.

    The message is safe to log and to show: it is one line, and never holds a secret.
    The code selects the translated text in which the message is shown. `detail` is
    the message as it was given, which is translated too if it is a `Phrase`.
    """

    code: str = ErrorCode.REJECTED

    def __init__(self, message: str, *, code: str | None = None) -> None:
        """Describe the failure, optionally with a more specific code than the class's."""
        super().__init__(one_line(message))
        self.detail = message
        if code:
            self.code = code


class UnreachableError(GatewayError):
    """The gateway gave no answer; try again later."""

    code = ErrorCode.UNREACHABLE


class InvalidReplyError(UnreachableError):
    """The reply does not follow the gateway's API."""

    code = ErrorCode.INVALID_REPLY


class NotConfirmedError(InvalidReplyError):
    """The reply to a command says neither that it worked nor that it failed."""

    code = ErrorCode.NOT_CONFIRMED


class AnotherGatewayError(UnreachableError):
    """A gateway of the right kind answered, but not the one that was set up."""

    code = ErrorCode.ANOTHER_GATEWAY


class UnauthorizedError(GatewayError):
    """The credentials are no longer valid; ask the user for new ones."""

    code = ErrorCode.UNAUTHORIZED


class ForbiddenError(GatewayError):
    """The credentials are valid, but do not allow this request."""

    code = ErrorCode.FORBIDDEN


class RejectedError(GatewayError):
    """The gateway understood the request, but refused it or failed to carry it out."""


class OfflineError(GatewayError):
    """The gateway cannot reach the device."""

    code = ErrorCode.OFFLINE


class NotFoundError(GatewayError):
    """The requested device, timer or other item does not exist."""

    code = ErrorCode.NOT_FOUND


class UnsupportedError(GatewayError):
    """The device or gateway does not support the request."""

    code = ErrorCode.UNSUPPORTED


class InvalidValueError(GatewayError):
    """One field of a request has an invalid value."""

    code = ErrorCode.INVALID_VALUE

    def __init__(self, field: str, expected: str) -> None:
        """Name the field and what it must be."""
        super().__init__(
            Phrase("{field} must be {expected}", field=field, expected=expected)
        )
        self.field = field
        self.expected = expected


class StorageError(GatewayError):
    """A change could not be saved, and so was not made."""

    code = ErrorCode.NOT_STORED


class DamagedStorageError(GatewayError):
    """The stored data cannot be read."""

    code = ErrorCode.STORAGE_DAMAGED
