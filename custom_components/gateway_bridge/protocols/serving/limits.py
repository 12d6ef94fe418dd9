"""Rate limits, and the throttle on failed logins."""

from dataclasses import dataclass, field
from hashlib import blake2b
from http import HTTPStatus
import secrets
from time import monotonic
from typing import NamedTuple

from .request import RequestError

THROTTLED = "throttled"
"""The reason for refusing a caller that has guessed too often."""


class TokenBucket:
    """Allows a burst of some size, and refills evenly over a period."""

    def __init__(self, size: int, period: float) -> None:
        """Start full."""
        self._size = size
        self._rate = size / period
        self._left = float(size)
        self._checked = monotonic()

    @property
    def left(self) -> float:
        """Return how many tokens are available now."""
        now = monotonic()
        self._left = min(self._size, self._left + (now - self._checked) * self._rate)
        self._checked = now
        return self._left

    @property
    def wait(self) -> float:
        """Return the seconds until a token is available."""
        return max(0, 1 - self.left) / self._rate

    def take(self) -> bool:
        """Take a token if one is available, and return whether one was."""
        if self.left < 1:
            return False
        self._left -= 1
        return True

    def charge(self) -> None:
        """Take a token even if none is left. Any debt is repaid within one period."""
        self._left = max(self.left - 1, 1 - self._size)

    def refund(self) -> None:
        """Return a token that was taken but not used."""
        self._left += 1


class Attempt(NamedTuple):
    """The hashes of a username and secret that a caller presented."""

    account: bytes
    """The hash of the username. API keys have no username, so they all share one."""
    secret: bytes


@dataclass(slots=True)
class _AcceptedSecrets:
    """The secrets of one account that have worked from one address."""

    guesses: TokenBucket
    secrets: dict[bytes, None] = field(default_factory=dict)


@dataclass(slots=True)
class _RejectedCredential:
    """The failures of one credential from one address."""

    tries: TokenBucket
    failures: int = 0


class LoginThrottle:
    """Slows down password guessing by IP address, so that no account can be locked out.

    Several callers can share an address, and one of them may keep polling with a
    revoked credential. So a credential that has already worked from an address is let
    through while the address is blocked, and a credential that keeps failing is
    eventually throttled separately from its address.

    That exception would let an attacker go on guessing while blocked, because only the
    right secret would get through. So each different guess at such an account is also
    counted, even while the address is blocked.
    """

    FAILURES_PER_MINUTE = 10
    MAX_ADDRESSES = 1024
    """How many addresses are remembered. It also limits each table of credentials."""

    def __init__(self) -> None:
        """Start without any failures."""
        self._key = secrets.token_bytes()
        self._buckets: dict[str, TokenBucket] = {}
        self._accepted: dict[tuple[str, bytes], _AcceptedSecrets] = {}
        self._rejected: dict[tuple[str, Attempt], _RejectedCredential] = {}

    def attempt(self, username: str, secret: str) -> Attempt:
        """Hash a credential. For an API key, pass an empty username."""
        return Attempt(self._hash(username), self._hash(secret))

    def check(self, address: str, attempt: Attempt | None = None) -> None:
        """Raise RequestError if the address or the credential has failed too often."""
        buckets = [self._buckets.get(address)]
        accepted = self._accepted.get((address, attempt.account)) if attempt else None
        if attempt and accepted:
            if accepted.guesses.left < 1:
                raise _too_many()
            if attempt.secret in accepted.secrets:
                return
        if attempt and (rejected := self._rejected.get((address, attempt))):
            buckets.append(rejected.tries)
        if any(bucket and bucket.left < 1 for bucket in buckets):
            if attempt and accepted:
                self._count_guess(address, attempt)
            raise _too_many()

    def fail(self, address: str, attempt: Attempt | None = None) -> None:
        """Count a failure."""
        if attempt:
            rejected = self._count_guess(address, attempt)
            rejected.tries.charge()
            rejected.failures += 1
            if rejected.failures > self.FAILURES_PER_MINUTE:
                return
        bucket = self._buckets.get(address) or self._new_bucket()
        # Concurrent guesses have all passed the check already, so count each one even
        # if the bucket is empty.
        self._store_newest(self._buckets, address, bucket).charge()

    def succeed(self, address: str, attempt: Attempt) -> None:
        """Remember that a credential has worked from an address."""
        self._rejected.pop((address, attempt), None)
        key = address, attempt.account
        accepted = self._accepted.get(key) or _AcceptedSecrets(self._new_bucket())
        self._store_newest(
            self._store_newest(self._accepted, key, accepted).secrets,
            attempt.secret,
            None,
        )

    def _count_guess(self, address: str, attempt: Attempt) -> _RejectedCredential:
        """Record a rejected credential. A repeat does not count as a new guess."""
        rejected = self._rejected.get((address, attempt))
        if accepted := self._accepted.get((address, attempt.account)):
            accepted.secrets.pop(attempt.secret, None)
            if rejected is None:
                accepted.guesses.charge()
        rejected = rejected or _RejectedCredential(self._new_bucket())
        return self._store_newest(self._rejected, (address, attempt), rejected)

    def _hash(self, text: str) -> bytes:
        return blake2b(text.encode(errors="surrogatepass"), key=self._key).digest()

    def _new_bucket(self) -> TokenBucket:
        return TokenBucket(self.FAILURES_PER_MINUTE, 60)

    def _store_newest[K, V](self, table: dict[K, V], key: K, value: V) -> V:
        """Store a value as a table's newest. A full table drops its oldest."""
        table.pop(key, None)
        if len(table) >= self.MAX_ADDRESSES:
            del table[next(iter(table))]
        table[key] = value
        return value


def _too_many() -> RequestError:
    return RequestError(
        HTTPStatus.TOO_MANY_REQUESTS,
        "too many failed attempts; try again in a minute",
        reason=THROTTLED,
        headers={"Retry-After": "60"},
    )
