"""A meter that keeps its usage by the hour or day, and the ways gateways label it."""

from collections import Counter
from datetime import UTC, datetime, timedelta


class Meter:
    """Counts hundredths of a kWh in intervals that follow its own clock and zone.

    `cut` says how a reply is labelled:
    - "end": back from the end that was asked for, newest first, whatever the time
      is. All meters of the vendor's add-on do this.
    - "start": onward from the start that was asked for.
    - "clock": with the times at which the meter really began and ended each one.
    """

    def __init__(self, clock, resolution=3600, zone=UTC, cut="end", skew=0):
        """Prepare a meter whose clock is `skew` seconds ahead of `clock.moment`."""
        self.clock, self.zone, self.cut = clock, zone, cut
        self.step, self.skew = timedelta(seconds=resolution), timedelta(seconds=skew)
        self.refuses_future = False
        self.usages, self.records = Counter(), []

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
            begin, finish = self._begin(begin - timedelta(seconds=1)), begin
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
