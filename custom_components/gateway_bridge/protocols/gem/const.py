"""The fixed words of GEM's API."""

DISABLED = "rest api disabled"
TWO_FACTOR = "two_factor_auth"
PERMISSIONS = ("command", "macro", "query")

LOGIN_FAILURES = {
    "missing credential": "missing_credential",
    "invalid credential": "invalid_credential",
    "no sites found": "no_sites",
    "invalid roles": "no_roles",
    "2FA is enabled but user has no email address": "2fa_no_email",
    "two factor fail": "2fa_mismatch",
    "malformed body": "malformed_body",
}
"""The message of each failed login, and its reason in the request history."""
