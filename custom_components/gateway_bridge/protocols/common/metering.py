"""An energy total that survives resets and bad readings of the counter behind it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import voluptuous as vol

MAX_KW = 4.0
"""More than a plug can carry."""
_JITTER = 0.01
_JUMP = 2.0
"""How many kWh a counter may gain at once, if its next reading agrees."""

_NUMBER = vol.Coerce(float)
_MARK = vol.Any(None, vol.All([_NUMBER], vol.Length(2, 2)))
COUNTER = vol.Schema(
    {"total": _NUMBER, "today": _NUMBER, "day": str, "last": _MARK, "former": _MARK},
    required=True,
)


class _Mark(NamedTuple):
    """A reading of the counter, in kWh, and its time."""

    kwh: float
    time: float

    def leads_to(self, other: _Mark, slack: float) -> bool:
        hours = max(other.time - self.time, 0) / 3600
        return 0 <= other.kwh - self.kwh <= MAX_KW * hours + slack


@dataclass(slots=True)
class Counter:
    """Adds up a counter's growth, in all and since local midnight. Neither jumps.

    A reading that does not follow from the last is believed only once the next one
    follows from it.
    """

    total: float = 0.0
    today: float = 0.0
    day: str = ""
    last: _Mark | None = None
    former: _Mark | None = None
    """Where the counter would be had it not fallen, in case it comes back."""
    _doubted: _Mark | None = None

    @classmethod
    def restore(cls, stored: Any) -> Counter:
        """Return a counter from what `stored` gave, or a new one for None."""
        if stored is None:
            return cls()
        last, former = (
            stored[name] and _Mark(*stored[name]) for name in ("last", "former")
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
        """Take in a reading at a local time, with the device's own figure for today.

        Tell whether the counter must be saved now. At other times a stale copy is
        harmless, since it catches up from the next reading.
        """
        mark = _Mark(kwh, now.timestamp())
        if self.last is None:
            self.turn_day(now)
            if not self.total:
                self.total, self.today = kwh, min(today or 0, kwh)
            self.last = mark
            return True
        last, new_day = self.last, self.turn_day(now)
        if last.leads_to(mark, _JITTER):
            growth, rebased = kwh - last.kwh, False
            if self.former and self.former.leads_to(mark, _JITTER):
                # After a long gap, its coming back could pass for growth.
                growth, rebased, self.former = kwh - self.former.kwh, True, None
        elif self._doubted and self._doubted.leads_to(mark, _JITTER):
            growth, rebased = self._rebase(last, self._doubted, mark), True
        else:
            self._doubted = mark
            return new_day
        self.last, self._doubted = mark, None
        if self.former:
            self.former = _Mark(self.former.kwh + growth, mark.time)
        self.total += growth
        # After a gap across midnight, part of the growth was yesterday's.
        self.today += min(growth, today) if new_day and today is not None else growth
        return new_day or rebased

    def add(self, kwh: float) -> None:
        """Count energy that no counter stands behind."""
        self.total += kwh
        self.today += kwh

    def turn_day(self, now: datetime) -> bool:
        """Start today's figure afresh if the day has changed, and tell whether it has."""
        day = now.date().isoformat()
        if changed := day != self.day:
            self.day, self.today = day, 0.0
        return changed

    def _rebase(self, last: _Mark, doubted: _Mark, mark: _Mark) -> float:
        """Return the true growth across a break in the counter."""
        former = self.former
        if mark.kwh < last.kwh:
            self.former = former or last
        elif not former or mark.kwh >= former.kwh:
            self.former = None
            if (known := former or last).leads_to(mark, _JUMP):
                return mark.kwh - known.kwh
        return mark.kwh - doubted.kwh
