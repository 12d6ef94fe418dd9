"""How often callers may send requests, save changes and reboot a served API."""

from collections import defaultdict
from http import HTTPStatus
from math import ceil

from aiohttp import hdrs

from .callers import Caller
from .limits import TokenBucket
from .request import ApiRequest, RequestError

OVER_BUDGET = "over_budget"
SAVES_PER_HOUR = 2000
"""For each caller with a budget. Each save writes the entry's whole storage file."""
REBOOTS = 3
REBOOT_PERIOD = 600
"""For all callers together. Each reboot writes the history and ends every stream."""


def budget_holder(caller: Caller) -> str:
    """Return the id of the caller whose budget a caller's requests count against."""
    return caller.rights.shares_budget_with or caller.id


def _spend(bucket: TokenBucket, reason: str, limit: str) -> None:
    if not bucket.take():
        seconds = max(1, ceil(bucket.wait))
        raise RequestError(
            HTTPStatus.TOO_MANY_REQUESTS,
            f"at most {limit}; try again in {seconds} s",
            reason=reason,
            headers={hdrs.RETRY_AFTER: str(seconds)},
        )


class Budgets:
    """Counts what the callers of one served API use. A refused request costs nothing."""

    def __init__(self) -> None:
        """Start with nothing used."""
        # The size is part of the key, so that a changed budget applies at once.
        self._requests: dict[tuple[str, int], TokenBucket] = {}
        self._saves: defaultdict[str, TokenBucket] = defaultdict(
            lambda: TokenBucket(SAVES_PER_HOUR, 3600)
        )
        self._reboots = TokenBucket(REBOOTS, REBOOT_PERIOD)

    def is_spent(self, caller: Caller) -> bool:
        """Return whether a caller's next request would be refused."""
        size = caller.rights.requests_per_minute
        return size is not None and self._bucket(caller, size).left < 1

    def count_request(self, caller: Caller) -> None:
        """Count a request, or raise RequestError if the caller's budget is spent."""
        if size := caller.rights.requests_per_minute:
            _spend(self._bucket(caller, size), OVER_BUDGET, f"{size} requests a minute")

    def count_save(self, call: ApiRequest) -> None:
        """Count a request that saves a change, or raise RequestError.

        A request counts once, so that it is never refused between two of its saves.
        """
        caller = call.identity
        if caller and caller.rights.requests_per_minute and not call.has_saved:
            _spend(
                self._saves[budget_holder(caller)],
                "too_many_changes",
                f"{SAVES_PER_HOUR} saved changes an hour",
            )
            call.has_saved = True

    def count_reboot(self) -> None:
        """Count a reboot, or raise RequestError."""
        limit = f"{REBOOTS} reboots in {REBOOT_PERIOD // 60} minutes"
        _spend(self._reboots, "too_many_reboots", limit)

    def _bucket(self, caller: Caller, size: int) -> TokenBucket:
        key = budget_holder(caller), size
        if (bucket := self._requests.get(key)) is None:
            # A full bucket is the same as a new one, so it need not be kept.
            self._requests = {
                old: kept for old, kept in self._requests.items() if kept.left < old[1]
            }
            bucket = self._requests[key] = TokenBucket(size, 60)
        return bucket
