"""Logging in to the served API, including two-factor login."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from hmac import compare_digest
from http import HTTPStatus
import secrets
from time import time
from typing import Any

from ....model import GatewayError, InvalidValueError, NotFoundError
from ...common import schema
from ...serving import ApiRequest, RequestError, digest
from ...serving.accounts import PASSWORD_HASH, Account, Accounts
from ...serving.limits import TokenBucket
from ..const import LOGIN_FAILURES

ALLOW = "allow"
DENY = "deny"
TWO_FACTOR = "two_factor"

CODE_ALPHABET = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"
CODE_LENGTH = 6
CODE_LIFE = 300
CODE_ATTEMPTS = 5
CODES_PER_QUARTER_HOUR = 5
CHALLENGED = "2fa_required"

_FIELDS = ("username", "password", "two_factor_token")
CREDENTIALS = schema.fields(optional=dict.fromkeys(_FIELDS, str))
"""A missing username or password passes here, because it has its own message."""

_MESSAGES = {reason: message for message, reason in LOGIN_FAILURES.items()}

type SendCode = Callable[[Account, str], Awaitable[None]]
"""Delivers a code to an account's owner, or raises GatewayError.

NotFoundError means that the account has no working notify target.
"""


def permits(account: Mapping[str, Any], permission: str) -> bool:
    """Return whether an account's rules allow a permission, and do not deny it."""
    words = {permission, "*"}
    is_allowed = not words.isdisjoint(account.get(ALLOW, ()))
    return is_allowed and words.isdisjoint(account.get(DENY, ()))


def _failure(reason: str) -> RequestError:
    """Return the error for a failed login. As on a GEM, its status is HTTP 200."""
    return RequestError(HTTPStatus.OK, _MESSAGES[reason], reason=reason)


@dataclass(slots=True)
class _Code:
    digest: str
    password_hash: str
    expires: float
    attempts: int = CODE_ATTEMPTS


class Login:
    """Checks the credentials in a request to `/api/token`."""

    def __init__(self, accounts: Accounts, send_code: SendCode) -> None:
        """Start with no pending two-factor codes."""
        self._accounts = accounts
        self._send_code = send_code
        self._codes: dict[str, _Code] = {}
        self._send_limits: dict[str, TokenBucket] = {}

    async def check(self, call: ApiRequest) -> Account:
        """Return the account that the request logs in to, or raise RequestError."""
        username, password, code = await self._read(call)
        if (account := await self._accounts.log_in(call, username, password)) is None:
            raise _failure("invalid_credential")
        if not account.data.get(ALLOW):
            raise _failure("no_roles")
        if account.data.get(TWO_FACTOR):
            if not code:
                await self._send(account)
                raise RequestError(
                    HTTPStatus.OK, "Please enter the 2FA code", reason=CHALLENGED
                )
            if not self._use_code(account, code):
                self._accounts.throttle.fail(call.address)
                raise _failure("2fa_mismatch")
        return account

    async def _read(self, call: ApiRequest) -> tuple[str, str, str]:
        try:
            body = schema.check(CREDENTIALS, await call.json())
        except RequestError, InvalidValueError:
            raise _failure("malformed_body") from None
        username, password, code = (body.get(name, "") for name in _FIELDS)
        if not username.strip() or not password:
            raise _failure("missing_credential")
        return username, password, "".join(code.split()).upper()

    def _pending(self, account: Account) -> _Code | None:
        code = self._codes.get(account.id)
        if code is None or code.password_hash != account.data[PASSWORD_HASH]:
            return None
        # A clock that is set back must not extend a code by years.
        age = abs(time() - (code.expires - CODE_LIFE))
        return code if code.attempts and age < CODE_LIFE else None

    async def _send(self, account: Account) -> None:
        bucket = self._send_limits.setdefault(
            account.id, TokenBucket(CODES_PER_QUARTER_HOUR, 900)
        )
        if not bucket.take():
            if self._pending(account):
                return  # The last code is still valid.
            raise RequestError(
                HTTPStatus.TOO_MANY_REQUESTS,
                "too many codes have been sent; try again later",
                reason="throttled",
                headers={"Retry-After": "180"},
            )
        code = "".join(secrets.choice(CODE_ALPHABET) for _ in range(CODE_LENGTH))
        # Store the code before sending it. It may arrive even if sending seems to fail.
        self._codes[account.id] = _Code(
            digest(code), account.data[PASSWORD_HASH], time() + CODE_LIFE
        )
        try:
            await self._send_code(account, code)
        except GatewayError as err:
            if isinstance(err, NotFoundError):
                self._codes.pop(account.id, None)
                bucket.refund()
            raise _failure("2fa_no_email") from None

    def _use_code(self, account: Account, given: str) -> bool:
        if (code := self._pending(account)) is None:
            return False
        right = compare_digest(code.digest, digest(given))
        code.attempts = 0 if right else code.attempts - 1
        return right
