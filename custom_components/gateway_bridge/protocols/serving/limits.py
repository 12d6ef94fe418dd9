"""Limits on how often something may happen."""

from dataclasses import dataclass, field
from hashlib import blake2b
from http import HTTPStatus
import secrets
from time import monotonic
from typing import NamedTuple

from .request import RequestError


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
        """Return how many more are allowed now."""
        now = monotonic()
        self._left = min(self._size, self._left + (now - self._checked) * self._rate)
        self._checked = now
        return self._left

    def take(self) -> bool:
        """Use one up, if there is one."""
        if self.left < 1:
            return False
        self._left -= 1
        return True

    def charge(self) -> None:
        """Use one up even if none is left. The debt is paid off within one period."""
        self._left = max(self.left - 1, 1 - self._size)

    def refund(self) -> None:
        """Give back one that was taken and not used."""
        self._left += 1


class Attempt(NamedTuple):
    """A credential that was presented, in a form that does not give it away."""

    account: bytes
    """Stands for the username. All keys share one."""
    secret: bytes


@dataclass(slots=True)
class _Proven:
    """The secrets of one account that have worked from one address."""

    guesses: TokenBucket
    secrets: dict[bytes, None] = field(default_factory=dict)


@dataclass(slots=True)
class _Unproven:
    """A credential that one address has presented without success."""

    tries: TokenBucket
    failures: int = 0


class LoginThrottle:
    """Slows down guessing. It goes by address, so nobody can lock another out.

    Callers can share an address, and one may keep polling with a revoked credential.
    So a credential that has worked from an address passes while the address is
    blocked, and one that keeps failing is in the end slowed down on its own.

    Letting a credential pass tells a guesser that all the others are wrong. So each
    different guess at its account is counted too, even while the address is blocked.
    """

    FAILURES_PER_MINUTE = 10
    MAX_ADDRESSES = 1024
    """Also the size of each table of credentials."""

    def __init__(self) -> None:
        """Start without any failures."""
        self._key = secrets.token_bytes()
        self._allowances: dict[str, TokenBucket] = {}
        self._proven: dict[tuple[str, bytes], _Proven] = {}
        self._unproven: dict[tuple[str, Attempt], _Unproven] = {}

    def attempt(self, username: str, secret: str) -> Attempt:
        """Return what stands for a credential. A key has an empty username."""
        return Attempt(self._hash(username), self._hash(secret))

    def check(self, address: str, attempt: Attempt | None = None) -> None:
        """Raise a Refusal for an address, or a credential, that has failed too often."""
        allowances = [self._allowances.get(address)]
        proven = self._proven.get((address, attempt.account)) if attempt else None
        if attempt and proven:
            if proven.guesses.left < 1:
                raise _too_many()
            if attempt.secret in proven.secrets:
                return
        if attempt and (unproven := self._unproven.get((address, attempt))):
            allowances.append(unproven.tries)
        if any(allowance and allowance.left < 1 for allowance in allowances):
            if attempt and proven:
                self._count_guess(address, attempt)
            raise _too_many()

    def fail(self, address: str, attempt: Attempt | None = None) -> None:
        """Count a failure."""
        if attempt:
            unproven = self._count_guess(address, attempt)
            unproven.tries.charge()
            unproven.failures += 1
            if unproven.failures > self.FAILURES_PER_MINUTE:
                return
        allowance = self._allowances.get(address) or self._new_allowance()
        # Guesses sent at once have all passed the check, and each must be paid for.
        self._keep(self._allowances, address, allowance).charge()

    def succeed(self, address: str, attempt: Attempt) -> None:
        """Remember that a credential has worked from an address."""
        self._unproven.pop((address, attempt), None)
        key = address, attempt.account
        proven = self._proven.get(key) or _Proven(self._new_allowance())
        self._keep(self._keep(self._proven, key, proven).secrets, attempt.secret, None)

    def _count_guess(self, address: str, attempt: Attempt) -> _Unproven:
        """Note a credential that did not get in. Repeating it is not a new guess."""
        unproven = self._unproven.get((address, attempt))
        if proven := self._proven.get((address, attempt.account)):
            proven.secrets.pop(attempt.secret, None)
            if unproven is None:
                proven.guesses.charge()
        unproven = unproven or _Unproven(self._new_allowance())
        return self._keep(self._unproven, (address, attempt), unproven)

    def _hash(self, text: str) -> bytes:
        return blake2b(text.encode(errors="surrogatepass"), key=self._key).digest()

    def _new_allowance(self) -> TokenBucket:
        return TokenBucket(self.FAILURES_PER_MINUTE, 60)

    def _keep[K, V](self, table: dict[K, V], key: K, value: V) -> V:
        """Store a value as a table's newest, and drop its oldest if it is full."""
        table.pop(key, None)
        if len(table) >= self.MAX_ADDRESSES:
            del table[next(iter(table))]
        table[key] = value
        return value


def _too_many() -> RequestError:
    return RequestError(
        HTTPStatus.TOO_MANY_REQUESTS,
        "too many failed attempts; try again in a minute",
        reason="throttled",
        headers={"Retry-After": "60"},
    )
