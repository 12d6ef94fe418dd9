"""Limits on how often something may happen."""

from time import monotonic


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
