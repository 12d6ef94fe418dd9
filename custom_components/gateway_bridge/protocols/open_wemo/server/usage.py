"""Computes an Insight's energy and on-times for any switch with a power sensor."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from time import monotonic
from typing import Any

import voluptuous as vol

from ....model import Device, Kind
from ...common.metering import COUNTER, Counter
from ...wemo_common.insight import InsightReading

_MAX_DRIFT = 60.0
"""How many seconds the clock can gain or lose before it counts as having been set."""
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
    """Counts on-time and energy. Daily counters restart at local midnight."""

    def __init__(self, stored: dict[str, Any] | None, now: datetime) -> None:
        """Resume from stored counters, without counting the time in between."""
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
        self._counted_at = monotonic()
        self._roll_over_day(now)

    def stored(self) -> dict[str, Any]:
        """Return the counters as JSON."""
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
        """Count the time since the last update, then record the devices' new states."""
        self.count_until(now)
        on = switch.flag(Kind.ON_OFF) if switch.online else None
        if on is not None and on != self._was_on:
            self._was_on = on
            self.changed = now.timestamp()
            self._on_for = 0.0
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
        """Return the reading as of the last update."""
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
        """Count the time that has really passed since the last update."""
        passed = monotonic() - self._counted_at
        self._counted_at += passed
        if abs(now.timestamp() - passed - self._counted.timestamp()) > _MAX_DRIFT:
            self._counted = datetime.fromtimestamp(now.timestamp() - passed, now.tzinfo)
            self._roll_over_day(self._counted)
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
            self._roll_over_day(until)

    def _choose(self, sensors: Sequence[Device]) -> Device | None:
        """Choose the lifetime energy sensor, which reads higher than daily ones."""
        highest = max(sensors, key=lambda sensor: _kwh(sensor) or 0, default=None)
        if highest and (_kwh(highest) or 0) > self._energy.total:
            return highest
        return next(
            (sensor for sensor in sensors if sensor.id == self._source), highest
        )

    def _read(self, kwh: float, now: datetime) -> None:
        counter = self._energy
        seen = self._seen
        self._seen = now.timestamp()
        last = counter.last
        today = counter.today
        # Skip an unchanged value. Recording it again would make a slow sensor's next
        # increase look like an impossible jump.
        if last and last.kwh == kwh:
            return
        counter.read(kwh, now)
        midnight = datetime.combine(now.date(), time(), now.tzinfo).timestamp()
        if last is None:
            counter.total = max(counter.total, kwh)
        elif seen < midnight:
            share = (self._seen - midnight) / (self._seen - seen)
            counter.today = today + (counter.today - today) * share

    def _roll_over_day(self, now: datetime) -> None:
        if self._energy.turn_day(now):
            self._on_today = 0.0
