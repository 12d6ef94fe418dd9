"""Limits on how often something may happen."""

from http import HTTPStatus
from time import monotonic

from .call import Refusal


class Allowance:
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


class Throttle:
    """Slows down guessing. It goes by address, so nobody can lock another out."""

    FAILURES_PER_MINUTE = 10
    MAX_ADDRESSES = 1024

    def __init__(self) -> None:
        """Start without any failures."""
        self._allowances: dict[str, Allowance] = {}

    def check(self, address: str) -> None:
        """Raise a Refusal for an address that has failed too often."""
        allowance = self._allowances.get(address)
        if allowance and allowance.left < 1:
            raise Refusal(
                HTTPStatus.TOO_MANY_REQUESTS,
                "too many failed attempts; try again in a minute",
                reason="throttled",
                headers={"Retry-After": "60"},
            )

    def fail(self, address: str) -> None:
        """Count a failure."""
        allowance = self._allowances.pop(address, None)
        if len(self._allowances) >= self.MAX_ADDRESSES:
            del self._allowances[next(iter(self._allowances))]
        self._allowances[address] = allowance or Allowance(self.FAILURES_PER_MINUTE, 60)
        # Guesses sent at once have all passed the check, and each must be paid for.
        self._allowances[address].charge()
