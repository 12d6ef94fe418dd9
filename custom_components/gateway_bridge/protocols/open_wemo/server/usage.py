"""The figures of an Insight, worked out for any switch with a power sensor."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Any

import voluptuous as vol

from ....model import Device, Kind
from ...common.metering import COUNTER, Counter
from ...wemo_common.insight import InsightReading

_NUMBER = vol.Coerce(float)
USAGE = vol.Schema(
    {
        "energy": COUNTER,
        "source": str,
        "on": bool,
        **dict.fromkeys(("changed", "seen", "on_for", "on_today", "on_total"), _NUMBER),
    },
    required=True,
)


def _kwh(sensor: Device) -> float | None:
    return sensor.number(Kind.ENERGY) if sensor.online else None


class Usage:
    """Counts on-time and energy. Daily figures restart at local midnight."""

    def __init__(self, stored: dict[str, Any] | None, now: datetime) -> None:
        """Go on from stored figures. Nothing is counted for the time in between."""
        stored = stored or {}
        self._energy = Counter.restore(stored.get("energy"))
        self._source: str = stored.get("source", "")
        self._seen: float = stored.get("seen", now.timestamp())
        self.changed: float = stored.get("changed", now.timestamp())
        self._was_on: bool = stored.get("on", False)
        self._on_for: float = stored.get("on_for", 0.0)
        self._on_today: float = stored.get("on_today", 0.0)
        self._on_total: float = stored.get("on_total", 0.0)
        self._running = False
        self._watts = 0.0
        self._counted = now
        self._turn_day(now)

    def stored(self) -> dict[str, Any]:
        """Return the figures as JSON."""
        return {
            "energy": self._energy.stored(),
            "source": self._source,
            "seen": self._seen,
            "on": self._was_on,
            "changed": self.changed,
            "on_for": self._on_for,
            "on_today": self._on_today,
            "on_total": self._on_total,
        }

    def update(
        self, now: datetime, switch: Device, power: Device, energy: Sequence[Device]
    ) -> None:
        """Count the time since the last update, and take in the devices as they are."""
        self.count_until(now)
        on = switch.flag(Kind.ON_OFF) if switch.online else None
        if on is not None and on != self._was_on:
            self._was_on, self.changed, self._on_for = on, now.timestamp(), 0.0
        self._running = bool(on)
        self._watts = (
            max(power.number(Kind.POWER) or 0, 0) if on and power.online else 0
        )
        sensor = self._choose(energy)
        if self._source != (source := sensor.id if sensor else ""):
            self._source = source
            self._energy.last = self._energy.former = None
        if sensor and (kwh := _kwh(sensor)) is not None:
            self._read(kwh, now)

    def reading(self, threshold: float) -> InsightReading:
        """Return the figures as of the last update."""
        return InsightReading(
            watts=self._watts,
            today=self._energy.today,
            total=self._energy.total,
            on_for=self._on_for,
            on_today=self._on_today,
            on_total=self._on_total,
            threshold=threshold,
        )

    def count_until(self, now: datetime) -> None:
        """Count the time since the last update."""
        while self._counted.timestamp() < now.timestamp():
            tomorrow = self._counted.astimezone(now.tzinfo).date() + timedelta(days=1)
            midnight = datetime.combine(tomorrow, time(), now.tzinfo)
            until = min(now, midnight, key=datetime.timestamp)
            seconds = until.timestamp() - self._counted.timestamp()
            if self._running:
                self._on_for += seconds
                self._on_today += seconds
                self._on_total += seconds
            if not self._source:
                self._energy.add(self._watts * seconds / 3_600_000)
            self._counted = until
            self._turn_day(until)

    def _choose(self, sensors: Sequence[Device]) -> Device | None:
        """Of several energy sensors, the one for all time is ahead of the daily ones."""
        ahead = max(sensors, key=lambda it: _kwh(it) or 0, default=None)
        if ahead and (_kwh(ahead) or 0) > self._energy.total:
            return ahead
        return next((it for it in sensors if it.id == self._source), ahead)

    def _read(self, kwh: float, now: datetime) -> None:
        counter, seen, self._seen = self._energy, self._seen, now.timestamp()
        last, today = counter.last, counter.today
        # Looking at a slow sensor again must not make its next step seem sudden.
        if last and last.kwh == kwh:
            return
        counter.read(kwh, now)
        midnight = datetime.combine(now.date(), time(), now.tzinfo).timestamp()
        if last is None:
            counter.total = max(counter.total, kwh)
        elif seen < midnight:
            share = (self._seen - midnight) / (self._seen - seen)
            counter.today = today + (counter.today - today) * share

    def _turn_day(self, now: datetime) -> None:
        if self._energy.turn_day(now):
            self._on_today = 0.0
