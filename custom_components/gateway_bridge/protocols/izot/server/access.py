"""Who is calling: by HTTP Basic, or by the cookie of the HTML pages."""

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
"""Where the pages' forms are sent. They carry their CSRF token in the body."""
CSRF_FIELD = "csrfmiddlewaretoken"
CSRF_HEADER = "X-CSRFToken"
SESSION_LIFE = 12 * 3600
NO_LOGIN = "Authentication credentials were not provided."

_READS = {hdrs.METH_GET, hdrs.METH_OPTIONS}


def _denied(message: str, reason: str) -> RequestError:
    # There is no challenge, so that a browser never keeps a password to send unasked.
    return RequestError(HTTPStatus.FORBIDDEN, message, reason=reason)


def _cookie_name(call: ApiRequest) -> str:
    # Browsers do not keep the cookies of two ports apart.
    return "izot_session" if call.prefix else "izot_port_session"


class IzotAccess:
    """Checks logins, and that a request with a cookie came from one of our pages.

    A visitor has a random cookie even before logging in, so that the login form has a
    CSRF token too. A token is a keyed hash of the cookie.
    """

    def __init__(self, accounts: Accounts) -> None:
        """Start with a new key, as sessions end with a restart anyway."""
        self._accounts = accounts
        self._key = secrets.token_bytes()

    async def authenticate(self, call: ApiRequest) -> None:
        """Note who is calling, or raise."""
        if (encoded := call.credential("basic")) is not None:
            account = await self.log_in(call, *_decode(encoded))
            call.require(partial(self._check_password, call, account))
            return
        call.require(partial(self._check_session, call))
        if call.request.method not in _READS and not call.path.startswith(FORMS):
            self.check_csrf(call, call.request.headers.get(CSRF_HEADER))

    async def log_in(self, call: ApiRequest, username: str, password: str) -> Account:
        """Return the account that a login opens, or raise."""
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
        """Note whose cookie a call has, and tell whether it is anyone's."""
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
        """Give the caller a cookie that goes only to this contract."""
        response.set_cookie(
            _cookie_name(call),
            value,
            path=call.prefix or "/",
            httponly=True,
            samesite="Lax",
            secure=call.request.secure,
        )

    def csrf_token(self, cookie: str) -> str:
        """Return the token that goes with a cookie."""
        return hmac.digest(self._key, cookie.encode(errors="replace"), "sha256").hex()

    def check_csrf(self, call: ApiRequest, token: object) -> None:
        """Raise unless a token goes with the caller's cookie."""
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
        text = raw.decode("latin-1")  # What many clients still send.
    username, colon, password = text.partition(":")
    # Without a colon it may be a bare password, which must not reach the history.
    return username if colon else "", password
