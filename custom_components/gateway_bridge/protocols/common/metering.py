"""An energy total that survives resets and bad readings of a device's counter."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import voluptuous as vol

MAX_KW = 4.0
"""More power than any plug can carry. Faster growth means a bad reading."""
_JITTER = 0.01
_JUMP = 2.0
"""How many kWh a counter may gain at once, if its next reading agrees."""

_NUMBER = vol.Coerce(float)
_READING = vol.Any(None, vol.All([_NUMBER], vol.Length(2, 2)))
COUNTER = vol.Schema(
    {
        "total": _NUMBER,
        "today": _NUMBER,
        "day": str,
        "last": _READING,
        "former": _READING,
    },
    required=True,
)


class _Reading(NamedTuple):
    """A reading of the counter, in kWh, and its time."""

    kwh: float
    time: float

    def leads_to(self, other: _Reading, slack: float) -> bool:
        hours = max(other.time - self.time, 0) / 3600
        return 0 <= other.kwh - self.kwh <= MAX_KW * hours + slack


@dataclass(slots=True)
class Counter:
    """Adds up the growth of a device's counter, in total and since local midnight.

    Neither sum jumps. A reading that is lower than the last, or implausibly higher, is
    accepted only if the next reading is consistent with it.
    """

    total: float = 0.0
    today: float = 0.0
    day: str = ""
    last: _Reading | None = None
    former: _Reading | None = None
    """What the counter would read if it had not dropped, in case it recovers."""
    _doubted: _Reading | None = None

    @classmethod
    def restore(cls, stored: Any) -> Counter:
        """Rebuild a counter from the result of `stored`, or return a new one for None."""
        if stored is None:
            return cls()
        last, former = (
            stored[name] and _Reading(*stored[name]) for name in ("last", "former")
        )
        return cls(stored["total"], stored["today"], stored["day"], last, former)

    def stored(self) -> dict[str, Any]:
        """Return the counter as JSON."""
        return {
            "total": self.total,
            "today": self.today,
            "day": self.day,
            "last": self.last and list(self.last),
            "former": self.former and list(self.former),
        }

    def read(self, kwh: float, now: datetime, today: float | None = None) -> bool:
        """Record a reading. `now` is local time, and `today` is the device's own figure.

        Return whether the counter must be saved now. At other times a stale copy is
        harmless, since it catches up from the next reading.
        """
        mark = _Reading(kwh, now.timestamp())
        if self.last is None:
            self.turn_day(now)
            if not self.total:
                self.total = kwh
                self.today = min(today or 0, kwh)
            self.last = mark
            return True
        last = self.last
        new_day = self.turn_day(now)
        if last.leads_to(mark, _JITTER):
            growth = kwh - last.kwh
            rebased = False
            if self.former and self.former.leads_to(mark, _JITTER):
                # The counter recovered. After a long gap, that could look like growth.
                growth = kwh - self.former.kwh
                rebased = True
                self.former = None
        elif self._doubted and self._doubted.leads_to(mark, _JITTER):
            growth = self._rebase(last, self._doubted, mark)
            rebased = True
        else:
            self._doubted = mark
            return new_day
        self.last = mark
        self._doubted = None
        if self.former:
            self.former = _Reading(self.former.kwh + growth, mark.time)
        self.total += growth
        # After a gap across midnight, part of the growth was yesterday's.
        self.today += min(growth, today) if new_day and today is not None else growth
        return new_day or rebased

    def add(self, kwh: float) -> None:
        """Add energy that was not read from a device's counter."""
        self.total += kwh
        self.today += kwh

    def turn_day(self, now: datetime) -> bool:
        """Reset today's figure if the day has changed, and return whether it has."""
        day = now.date().isoformat()
        if changed := day != self.day:
            self.day = day
            self.today = 0.0
        return changed

    def _rebase(self, last: _Reading, doubted: _Reading, mark: _Reading) -> float:
        """Return the real growth across a reset or a jump of the counter."""
        former = self.former
        if mark.kwh < last.kwh:
            self.former = former or last
        elif not former or mark.kwh >= former.kwh:
            self.former = None
            if (known := former or last).leads_to(mark, _JUMP):
                return mark.kwh - known.kwh
        return mark.kwh - doubted.kwh
