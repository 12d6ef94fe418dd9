"""An Insight's states and readings, whether connected directly or through a bridge."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from time import monotonic
from typing import Any

from ...model import (
    READ_ONLY,
    WRITE_ONLY,
    Capability,
    Key,
    Kind,
    Section,
    Storage,
    StorageError,
    Value,
)
from ..common.metering import COUNTER, MAX_KW, Counter
from ..timers.scheduler import Zone

MILLIWATT_MINUTES_PER_KWH = 60_000_000
DEFAULT_THRESHOLD = 8
MAX_THRESHOLD = 50
_SAVE_INTERVAL = 3600.0


class InsightState(IntEnum):
    """What a plug's relay and load are doing."""

    OFF = 0
    ON = 1
    STANDBY = 8


_MEASURED = (Kind.POWER, Kind.ENERGY, Kind.ENERGY_TODAY)
_TIMED = (Kind.ON_FOR, Kind.ON_TODAY, Kind.ON_TOTAL)


def capabilities(*, metered_elsewhere: bool = False) -> dict[Key, Capability]:
    """Return an Insight's capabilities, other than on/off."""
    return {
        **dict.fromkeys(map(Key, _MEASURED), Capability(enabled=not metered_elsewhere)),
        **dict.fromkeys(map(Key, _TIMED), READ_ONLY),
        Key(Kind.STATUS): Capability(
            options=tuple(state.name.lower() for state in InsightState)
        ),
        Key(Kind.THRESHOLD): Capability(
            writable=True, minimum=0, maximum=MAX_THRESHOLD, step=0.1
        ),
        Key(Kind.THRESHOLD_RESET): WRITE_ONLY,
    }


def switch_values(state: InsightState | None) -> dict[Key, Value]:
    """Return the model values for a state. Standby counts as on."""
    if state is None:
        return {Key(Kind.ON_OFF): None, Key(Kind.STATUS): None}
    values: dict[Key, Value] = {
        Key(Kind.ON_OFF): state is not InsightState.OFF,
        Key(Kind.STATUS): state.name.lower(),
    }
    # Report 0 W when off, because a plug briefly keeps reporting its last power.
    return values | ({Key(Kind.POWER): 0.0} if state is InsightState.OFF else {})


@dataclass(frozen=True, slots=True, kw_only=True)
class InsightReading:
    """What an Insight measured, in W, kWh and seconds."""

    watts: float | None
    today: float | None
    total: float | None
    on_for: float | None
    on_today: float | None
    on_total: float | None = None
    threshold: float | None = None


class InsightMeters:
    """Converts readings to model values, with energy totals suitable for statistics."""

    def __init__(self, storage: Storage, zone: Zone) -> None:
        """Open the stored counters."""
        self._stored: Section[dict[str, Any]] = storage.section("counters", COUNTER)
        self._counters = {
            key: Counter.restore(stored) for key, stored in self._stored.data.items()
        }
        self._zone = zone
        self._save_due = monotonic() + _SAVE_INTERVAL

    def values(self, device_id: str, reading: InsightReading) -> dict[Key, Value]:
        """Update the energy counter from a reading, and return the model values."""
        watts = reading.watts
        is_possible = watts is not None and 0 <= watts <= MAX_KW * 1000
        values: dict[Kind, Value] = {
            Kind.POWER: watts if is_possible else None,
            Kind.ON_FOR: reading.on_for,
            Kind.ON_TODAY: reading.on_today,
            Kind.ON_TOTAL: reading.on_total,
        }
        if reading.threshold is not None:
            values[Kind.THRESHOLD] = reading.threshold
        if reading.total is not None and reading.total >= 0:
            counter = self._counters.setdefault(device_id, Counter())
            now = datetime.now(self._zone())
            must_save = counter.read(reading.total, now, reading.today)
            if must_save or self._has_much_unsaved(device_id):
                self._save_due = 0
            values[Kind.ENERGY] = round(counter.total, 4)
            values[Kind.ENERGY_TODAY] = round(counter.today, 4)
        return {Key(kind): value for kind, value in values.items()}

    def _has_much_unsaved(self, device_id: str) -> bool:
        """Return whether the unsaved part of today's energy is nearing a tenth of it.

        A power cut loses that part, and can reset the plug's own counter too.
        Statistics treat a drop of a tenth as a meter reset, and would count the day
        twice.
        """
        saved: float = self._stored.data.get(device_id, {}).get("today", 0)
        today = self._counters[device_id].today
        return today - saved > max(today * 0.08, 0.02)

    async def save(self, *, now: bool = False) -> None:
        """Save the counters if a save is due, or if `now` is set."""
        if now or monotonic() >= self._save_due:
            self._save_due = monotonic() + _SAVE_INTERVAL
            with suppress(StorageError):  # Home Assistant logs a failed save.
                async with self._stored.edit() as stored:
                    stored.update(
                        {
                            key: counter.stored()
                            for key, counter in self._counters.items()
                        }
                    )
