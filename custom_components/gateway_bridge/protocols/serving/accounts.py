"""The accounts of a served contract, their logins and their sessions."""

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

SUBENTRY = "account"
USERNAME = "username"
PASSWORD_HASH = "password_hash"
IS_ACTIVE = "is_active"

MAX_ACCOUNTS = 100
MAX_SESSIONS = 100
"""For each account. One more ends its oldest."""


class Account(NamedTuple):
    """An account, as it is at the moment of a call."""

    id: str
    data: Mapping[str, Any]

    @property
    def username(self) -> str:
        """Return its name."""
        return str(self.data[USERNAME])


class Session(NamedTuple):
    """A login. Times are Unix seconds."""

    account_id: str
    password_hash: str
    issued: float
    expires: float

    def holds(self, account: Mapping[str, Any]) -> bool:
        """Tell whether it still opens an account that has this data."""
        return (
            account.get(IS_ACTIVE, True)
            and account.get(PASSWORD_HASH) == self.password_hash
            and time() < self.expires
        )


def is_username(text: str, limit: int) -> bool:
    """Tell whether a name can be typed, and sent by HTTP Basic authentication."""
    return 0 < len(text) <= limit and text.isprintable() and ":" not in text


class Accounts:
    """Checks logins against the host's accounts. Sessions end with a restart."""

    def __init__(self, host: ServerContext, *, spawn: Spawn = spawn_logged) -> None:
        """Start without sessions."""
        self._host = host
        self._passwords = Passwords(spawn=spawn)
        self._sessions: dict[str, Session] = {}
        self.throttle = LoginThrottle()

    def all(self) -> list[Account]:
        """Return the accounts."""
        return [Account(*it) for it in self._host.subentries(SUBENTRY).items()]

    def get(self, account_id: str) -> Account | None:
        """Return an account that is active."""
        data = self._host.subentries(SUBENTRY).get(account_id)
        return Account(account_id, data) if data and data.get(IS_ACTIVE, True) else None

    async def log_in(
        self, call: ApiRequest, username: str, password: str
    ) -> Account | None:
        """Return the account that a name and password open, and note it on the call."""
        call.username = username = username.strip()
        attempt = self.throttle.attempt(username, password)
        self.throttle.check(call.address, attempt)
        accounts = self._host.subentries(SUBENTRY)
        named = next(
            (key for key, it in accounts.items() if it[USERNAME] == username), None
        )
        hashed = accounts[named][PASSWORD_HASH] if named else None
        right = await self._passwords.check(username, password, hashed, call.address)
        call.confirm()
        # The account may have been changed while the hash was being worked out.
        account = self.get(named) if named and right else None
        if account is None or account.data[PASSWORD_HASH] != hashed:
            self.throttle.fail(call.address, attempt)
            return None
        self.throttle.succeed(call.address, attempt)
        call.caller_id = account.id
        return account

    def open_session(self, account: Account, life: float) -> str:
        """Start a session, and return its token of 32 characters."""
        self.review()
        now = time()
        own = [key for key, it in self._sessions.items() if it.account_id == account.id]
        if len(own) >= MAX_SESSIONS:
            del self._sessions[own[0]]
        token = secrets.token_hex(16)
        self._sessions[digest(token)] = Session(
            account.id, account.data[PASSWORD_HASH], now, now + life
        )
        return token

    def resume(self, call: ApiRequest, token: str | None) -> Session | None:
        """Return a token's session if it still holds, and note its account on the call."""
        if (session := self._sessions.get(key := digest(token or ""))) is None:
            return None
        account = self.get(session.account_id)
        if account is None or not session.holds(account.data):
            del self._sessions[key]
            return None
        call.caller_id, call.username = account.id, account.username
        return session

    def end_session(self, token: str | None) -> None:
        """End a session, if there is one."""
        self._sessions.pop(digest(token or ""), None)

    def review(self) -> None:
        """Drop the sessions that have ended, so that no later change revives them."""
        accounts = self._host.subentries(SUBENTRY)
        self._sessions = {
            key: it
            for key, it in self._sessions.items()
            if it.holds(accounts.get(it.account_id, {}))
        }

    def close(self) -> None:
        """Give up the logins that are waiting."""
        self._passwords.close()
