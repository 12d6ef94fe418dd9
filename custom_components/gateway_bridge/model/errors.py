"""What can go wrong, named for what the caller does next."""

from .error_codes import ErrorCode
from .text import one_line


class GatewayError(Exception):
    """The gateway did not do what was asked.

    The message is safe to log and to show: it is one line, and never holds a secret.
    The code picks the translated text around it.
    """

    code: str = ErrorCode.REJECTED

    def __init__(self, message: str, *, code: str | None = None) -> None:
        """Describe the failure, with a code if there is a more exact one."""
        super().__init__(one_line(message))
        if code:
            self.code = code


class UnreachableError(GatewayError):
    """The gateway gave no answer; try again later."""

    code = ErrorCode.UNREACHABLE


class InvalidReplyError(UnreachableError):
    """Something answered, but not as the gateway would."""

    code = ErrorCode.INVALID_REPLY


class NotConfirmedError(InvalidReplyError):
    """The reply to a command says neither that it worked nor that it failed."""

    code = ErrorCode.NOT_CONFIRMED


class AnotherGatewayError(UnreachableError):
    """A gateway of the right kind answered, but not the one that is connected."""

    code = ErrorCode.ANOTHER_GATEWAY


class UnauthorizedError(GatewayError):
    """The credentials are no longer good; ask the user for new ones."""

    code = ErrorCode.UNAUTHORIZED


class ForbiddenError(GatewayError):
    """The credentials are good, but do not allow this."""

    code = ErrorCode.FORBIDDEN


class RejectedError(GatewayError):
    """The gateway understood, and refused or failed."""


class OfflineError(GatewayError):
    """The gateway cannot reach the device."""

    code = ErrorCode.OFFLINE


class NotFoundError(GatewayError):
    """The gateway has no such thing."""

    code = ErrorCode.NOT_FOUND


class UnsupportedError(GatewayError):
    """The device or gateway cannot do this at all."""

    code = ErrorCode.UNSUPPORTED


class InvalidValueError(GatewayError):
    """The caller must correct one field."""

    code = ErrorCode.INVALID_VALUE

    def __init__(self, field: str, expected: str) -> None:
        """Name the field and what it must be."""
        super().__init__(f"{field} must be {expected}")
        self.field = field
        self.expected = expected


class StorageError(GatewayError):
    """A change could not be saved, and so was not made."""

    code = ErrorCode.NOT_STORED


class DamagedStorageError(GatewayError):
    """What was saved cannot be read."""

    code = ErrorCode.STORAGE_DAMAGED
