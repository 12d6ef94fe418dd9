"""Keeps a schedule change from undoing one that the valve has not reported yet."""

from time import monotonic
from typing import NamedTuple

from ...model import HeatingSchedule, Period

REPORT_WAIT = 60.0
"""Seconds for which a valve may still list a day as it was before a change."""


class _SentDay(NamedTuple):
    expires: float
    before: tuple[Period, ...]
    after: tuple[Period, ...]


class RecentSchedules:
    """The days that were recently written to each valve.

    A write sends the whole week. Without this, the second of two quick writes could
    send the first one's days as they were before.
    """

    def __init__(self) -> None:
        """Start without writes."""
        self._sent: dict[str, dict[str, _SentDay]] = {}

    def complete(
        self, serial: str, listed: HeatingSchedule, change: HeatingSchedule
    ) -> HeatingSchedule:
        """Return a change together with the recent ones that the list lacks."""
        unreported = {
            day: sent.after
            for day, sent in self._sent.get(serial, {}).items()
            if monotonic() < sent.expires and listed.days[day] == sent.before
        }
        return HeatingSchedule(unreported | dict(change.days))

    def add(self, serial: str, listed: HeatingSchedule, sent: HeatingSchedule) -> None:
        """Remember a change that the gateway accepted."""
        expires = monotonic() + REPORT_WAIT
        self._sent[serial] = {
            day: _SentDay(expires, listed.days[day], periods)
            for day, periods in sent.days.items()
        }
