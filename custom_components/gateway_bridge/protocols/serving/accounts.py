"""User accounts of a served API, with their logins and sessions."""

from collections.abc import Mapping
import secrets
from time import time
from typing import Any, NamedTuple

from ..common.tasks import Spawn, spawn_logged
from .context import ServerContext
from .digests import digest
from .limits import LoginThrottle
from .passwords import Passwords
from .request import ApiRequest
from .rights import lapse_of

SUBENTRY = "account"
USERNAME = "username"
PASSWORD_HASH = "password_hash"
IS_ACTIVE = "is_active"

MAX_ACCOUNTS = 100
MAX_SESSIONS = 100
"""The limit for each account. A further login ends the account's oldest session."""
MAX_SESSION_NAMES = 1000


class Account(NamedTuple):
    """An account's id, and its data at the time of the request."""

    id: str
    data: Mapping[str, Any]

    @property
    def username(self) -> str:
        """Return the username."""
        return str(self.data[USERNAME])


class Session(NamedTuple):
    """A login. Times are Unix seconds."""

    account_id: str
    password_hash: str
    issued: float
    expires: float

    def holds(self, account: Mapping[str, Any]) -> bool:
        """Return whether the session is still valid, given its account's data."""
        return (
            _is_usable(account)
            and account.get(PASSWORD_HASH) == self.password_hash
            and self.is_current()
        )

    def is_current(self) -> bool:
        """Return whether the session has yet to expire."""
        # A clock that is set back must not extend a session by years.
        return abs(time() - self.issued) < self.expires - self.issued


def _is_usable(account: Mapping[str, Any]) -> bool:
    return account.get(IS_ACTIVE, True) and lapse_of(account) is None


def is_username(text: str, limit: int) -> bool:
    """Return whether a name can be typed, and sent by HTTP Basic authentication."""
    return 0 < len(text) <= limit and text.isprintable() and ":" not in text


class Accounts:
    """Checks logins against the entry's accounts. Sessions are kept in memory only."""

    def __init__(self, host: ServerContext, *, spawn: Spawn = spawn_logged) -> None:
        """Start without sessions."""
        self._context = host
        self._passwords = Passwords(spawn=spawn)
        self._sessions: dict[str, Session] = {}
        self._session_names: dict[str, tuple[str, str]] = {}
        """The account id and username of recent sessions, even after they end."""
        self.throttle = LoginThrottle()

    def all(self) -> list[Account]:
        """Return the accounts."""
        return [Account(*item) for item in self._context.subentries(SUBENTRY).items()]

    def get(self, account_id: str) -> Account | None:
        """Return an account, or None if it is missing, inactive or lapsed."""
        data = self._context.subentries(SUBENTRY).get(account_id)
        return Account(account_id, data) if data and _is_usable(data) else None

    async def log_in(
        self, call: ApiRequest, username: str, password: str
    ) -> Account | None:
        """Return the account if the login is valid, and record it on the request."""
        username = username.strip()
        call.username = username
        attempt = self.throttle.attempt(username, password)
        self.throttle.check(call.address, attempt)
        accounts = self._context.subentries(SUBENTRY)
        account_id = next(
            (key for key, data in accounts.items() if data[USERNAME] == username), None
        )
        hashed = accounts[account_id][PASSWORD_HASH] if account_id else None
        is_correct = await self._passwords.check(
            username, password, hashed, call.address
        )
        call.confirm()
        # The account may have changed while the password was being hashed.
        account = self.get(account_id) if account_id and is_correct else None
        if (
            account is None
            or account.username != username
            or account.data[PASSWORD_HASH] != hashed
        ):
            self.throttle.fail(call.address, attempt)
            call.client_id = account_id
            return None
        self.throttle.succeed(call.address, attempt)
        call.caller_id = account.id
        return account

    def open_session(self, account: Account, life: float) -> str:
        """Start a session, and return its token of 32 characters."""
        self.review()
        now = time()
        existing = [
            key
            for key, session in self._sessions.items()
            if session.account_id == account.id
        ]
        if len(existing) >= MAX_SESSIONS:
            del self._sessions[existing[0]]
        token = secrets.token_hex(16)
        self._sessions[digest(token)] = Session(
            account.id, account.data[PASSWORD_HASH], now, now + life
        )
        self._session_names[digest(token)] = account.id, account.username
        if len(self._session_names) > MAX_SESSION_NAMES:
            del self._session_names[next(iter(self._session_names))]
        return token

    def resume(self, call: ApiRequest, token: str | None) -> Session | None:
        """Return a token's session if valid, and record its account on the request."""
        return self.resume_by_digest(call, digest(token or ""))

    def resume_by_digest(self, call: ApiRequest, key: str) -> Session | None:
        """Like `resume`, for a token that has been hashed already."""
        if not call.caller_id and (names := self._session_names.get(key)):
            call.client_id, call.username = names
        if (session := self._sessions.get(key)) is None:
            return None
        account = self._context.subentries(SUBENTRY).get(session.account_id)
        if account is None or not session.holds(account):
            del self._sessions[key]
            return None
        call.caller_id = session.account_id
        call.username = account[USERNAME]
        return session

    def is_open(self, key: str) -> bool:
        """Return whether a hashed token's session has neither ended nor expired."""
        session = self._sessions.get(key)
        return session is not None and session.is_current()

    def end_session(self, token: str | None) -> None:
        """End a session, if there is one."""
        self._sessions.pop(digest(token or ""), None)

    def review(self) -> None:
        """Delete invalid sessions, so that undoing a change cannot restore them."""
        accounts = self._context.subentries(SUBENTRY)
        self._sessions = {
            key: session
            for key, session in self._sessions.items()
            if session.holds(accounts.get(session.account_id, {}))
        }

    def close(self) -> None:
        """Cancel the logins that are waiting for a password check."""
        self._passwords.close()
