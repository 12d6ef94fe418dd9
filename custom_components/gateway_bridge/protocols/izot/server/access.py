"""Authenticating callers, by HTTP Basic or by the session cookie of the HTML pages."""

from base64 import b64decode
from functools import partial
import hmac
from http import HTTPStatus
import secrets

from aiohttp import hdrs, web

from ...serving import ApiRequest, RequestError
from ...serving.accounts import PASSWORD_HASH, Account, Accounts

IS_STAFF = "is_staff"
READ_ONLY = "read_only"

FORMS = "/forms"
"""The path that the HTML forms post to. A form has its CSRF token in the body."""
CSRF_FIELD = "csrfmiddlewaretoken"
CSRF_HEADER = "X-CSRFToken"
SESSION_LIFE = 12 * 3600
NO_LOGIN = "Authentication credentials were not provided."

STALE_FORM = {"csrf_failed", "invalid_session", "missing_credential"}
"""The reasons for refusing a form whose page is older than the session or the key."""

_WRITTEN_LIFE = 60
_READS = {hdrs.METH_GET, hdrs.METH_OPTIONS}


def _denied(message: str, reason: str) -> RequestError:
    # Send no Basic challenge. A browser would cache the password and then send it with
    # every request, including forged ones.
    return RequestError(HTTPStatus.FORBIDDEN, message, reason=reason)


def _cookie_name(call: ApiRequest) -> str:
    # Browsers share cookies between ports, so the own port needs a different name.
    return "izot_session" if call.prefix else "izot_port_session"


def _written_name(call: ApiRequest) -> str:
    return f"{_cookie_name(call)}_written"


def _set_cookie(
    call: ApiRequest,
    response: web.StreamResponse,
    name: str,
    value: str,
    max_age: int | None = None,
) -> None:
    response.set_cookie(
        name,
        value,
        max_age=max_age,
        path=call.prefix or "/",
        httponly=True,
        samesite="Lax",
        secure=call.request.secure,
    )


def note_write(call: ApiRequest, response: web.StreamResponse) -> None:
    """Have the page of the datapoint that a form wrote confirm the write.

    This uses a cookie, because a link or a reload would repeat a query parameter.
    """
    _set_cookie(call, response, _written_name(call), call.params["id"], _WRITTEN_LIFE)


def take_write(call: ApiRequest, response: web.StreamResponse, number: int) -> bool:
    """Return whether a form has just written a datapoint. This is true only once."""
    if is_written := call.request.cookies.get(_written_name(call)) == str(number):
        _set_cookie(call, response, _written_name(call), "", 0)
    return is_written


class IzotAccess:
    """Checks logins, and protects requests that use a cookie against CSRF.

    A browser gets a random cookie even before logging in, so that the login form has a
    CSRF token too. A token is a keyed hash of the cookie.
    """

    def __init__(self, accounts: Accounts) -> None:
        """Create a new CSRF key. It is not stored, because a restart ends sessions."""
        self._accounts = accounts
        self._key = secrets.token_bytes()

    async def authenticate(self, call: ApiRequest) -> None:
        """Record the caller's account on the request, or raise."""
        if (encoded := call.credential("basic")) is not None:
            account = await self.log_in(call, *_decode(encoded))
            call.require_stored(partial(self._check_password, call, account))
            return
        call.require(partial(self._check_session, call))
        if call.request.method not in _READS and not call.path.startswith(FORMS):
            self.check_csrf(call, call.request.headers.get(CSRF_HEADER))

    async def log_in(self, call: ApiRequest, username: str, password: str) -> Account:
        """Return the account with this username and password, or raise."""
        if (account := await self._accounts.log_in(call, username, password)) is None:
            raise _denied("Invalid username/password", "invalid_credential")
        return account

    def _check_password(self, call: ApiRequest, opened: Account) -> None:
        if self.account(call).data[PASSWORD_HASH] != opened.data[PASSWORD_HASH]:
            raise _denied("Invalid username/password", "invalid_credential")

    def _check_session(self, call: ApiRequest) -> None:
        if not self.resume(call):
            reason = "invalid_session" if self.cookie(call) else "missing_credential"
            raise _denied(NO_LOGIN, reason)

    def resume(self, call: ApiRequest) -> bool:
        """Record the cookie's account on the request. Return whether there is one."""
        return self._accounts.resume(call, self.cookie(call)) is not None

    def account(self, call: ApiRequest) -> Account:
        """Return the caller's account as it is now, or raise."""
        if (account := self._accounts.get(call.caller_id)) is None:
            raise _denied("Invalid username/password", "invalid_credential")
        return account

    def cookie(self, call: ApiRequest) -> str | None:
        """Return the caller's cookie."""
        return call.request.cookies.get(_cookie_name(call))

    def set_cookie(
        self, call: ApiRequest, response: web.StreamResponse, value: str
    ) -> None:
        """Set a cookie that the browser sends only to this served API."""
        _set_cookie(call, response, _cookie_name(call), value)

    def csrf_token(self, cookie: str) -> str:
        """Return the CSRF token for a cookie."""
        return hmac.digest(self._key, cookie.encode(errors="replace"), "sha256").hex()

    def check_csrf(self, call: ApiRequest, token: object) -> None:
        """Raise unless a CSRF token matches the caller's cookie."""
        cookie = self.cookie(call)
        if not (
            cookie
            and isinstance(token, str)
            and token.isascii()
            and hmac.compare_digest(token, self.csrf_token(cookie))
        ):
            raise _denied(
                "CSRF Failed: CSRF token missing or incorrect.", "csrf_failed"
            )


def _decode(encoded: str) -> tuple[str, str]:
    try:
        raw = b64decode(encoded, validate=True)
    except ValueError:
        raise _denied("Invalid basic header.", "invalid_credential") from None
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("latin-1")  # Many clients still send Latin-1.
    username, colon, password = text.partition(":")
    # Text without a colon may be a password. Do not return it as the username, which
    # the request history records.
    return username if colon else "", password
