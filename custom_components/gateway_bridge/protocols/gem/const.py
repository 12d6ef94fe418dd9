"""The fixed strings of GEM's API."""

from ...model import ErrorCode

DISABLED = "rest api disabled"
TWO_FACTOR = "two_factor_auth"
PERMISSIONS = ("command", "macro", "query")

LOGIN_ERROR_CODES = {
    "missing credential": ErrorCode.GEM_MISSING_CREDENTIAL,
    "invalid credential": ErrorCode.GEM_INVALID_CREDENTIAL,
    "no sites found": ErrorCode.GEM_NO_SITES,
    "invalid roles": ErrorCode.GEM_NO_ROLES,
    "2FA is enabled but user has no email address": ErrorCode.GEM_2FA_NO_EMAIL,
    "two factor fail": ErrorCode.GEM_2FA_MISMATCH,
    "malformed body": ErrorCode.GEM_MALFORMED_BODY,
}
"""GEM's message for each failed login, and the error code that a connection reports."""

LOGIN_FAILURES = {
    message: code.removeprefix("gem_") for message, code in LOGIN_ERROR_CODES.items()
}
"""The same messages, and the reason that the served API's request history records."""
