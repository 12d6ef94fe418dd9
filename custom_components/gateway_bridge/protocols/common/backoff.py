"""Waiting longer after each failure."""


class Backoff:
    """Retry delays that double after each failure, up to a maximum."""

    def __init__(self, first: float, longest: float) -> None:
        """Start with the first delay. Both are in seconds."""
        self._first = first
        self._longest = longest
        self._delay = first

    def next_delay(self) -> float:
        """Return how long to wait after this failure."""
        delay = self._delay
        self._delay = min(delay * 2, self._longest)
        return delay

    def reset(self) -> None:
        """Go back to the first delay, after a success."""
        self._delay = self._first
