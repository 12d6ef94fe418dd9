"""A simulated energy meter, with the different ways gateways time its intervals."""

from collections import Counter
from datetime import UTC, datetime, timedelta


class Meter:
    """Counts hundredths of a kWh in intervals that follow its own clock and zone.

    `cut` selects the times that a reply gives its intervals:
    - "end": counted back from the end of the requested range, newest first,
      regardless of the current time. All meters of the vendor's add-on do this.
    - "start": counted forward from the start of the requested range.
    - "clock": the times at which the meter really began and ended each interval.
    """

    def __init__(self, clock, resolution=3600, zone=UTC, cut="end", skew=0):
        """Prepare a meter whose clock is `skew` seconds ahead of `clock.moment`."""
        self.clock = clock
        self.zone = zone
        self.cut = cut
        self.step = timedelta(seconds=resolution)
        self.skew = timedelta(seconds=skew)
        self.refuses_future = False
        self.usages = Counter()
        self.records = []

    def use(self, usage, ago=timedelta()):
        """Count some usage, now or a while ago."""
        moment = self.clock.moment - ago
        self.usages[self._begin(moment + self.skew)] += usage
        self.records.append((moment, usage))

    def intervals(self, start, end):
        """Return the reply to a query."""
        if self.cut == "start":
            usages = Counter()
            for moment, usage in self.records:
                usages[(moment - start) // self.step] += usage
            return [
                _interval(at, min(at + self.step, end), usages[number])
                for number in range(-((start - end) // self.step))
                for at in [start + number * self.step]
            ]
        found = []
        begin = self._begin(self.clock.moment + self.skew)
        finish = self._begin(begin + self.step * 1.5)
        while (end - self.step if self.cut == "end" else begin) >= start:
            labels = (end - self.step, end) if self.cut == "end" else (begin, finish)
            found.append(_interval(*labels, self.usages[begin]))
            finish = begin
            begin = self._begin(begin - timedelta(seconds=1))
            end -= self.step
        return found

    def _begin(self, moment):
        """Return when the interval around a moment began."""
        local = moment.astimezone(self.zone)
        if self.step == timedelta(days=1):
            midnight = local.replace(hour=0, minute=0, second=0, microsecond=0)
            return midnight.astimezone(UTC)
        wall = local.replace(tzinfo=UTC) - datetime.fromtimestamp(0, UTC)
        return moment - wall % self.step


def _interval(start, end, usage):
    return {"start": start.isoformat(), "end": end.isoformat(), "usage": usage}
