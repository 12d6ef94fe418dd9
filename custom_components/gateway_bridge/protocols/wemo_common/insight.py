"""A WeMo plug in the model, whether it is reached directly or through a bridge."""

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
    """Return what an Insight has beyond its switch."""
    return {
        **dict.fromkeys(map(Key, _MEASURED), Capability(enabled=not metered_elsewhere)),
        **dict.fromkeys(map(Key, _TIMED), READ_ONLY),
        Key(Kind.STATUS): Capability(
            options=tuple(it.name.lower() for it in InsightState)
        ),
        Key(Kind.THRESHOLD): Capability(
            writable=True, minimum=0, maximum=MAX_THRESHOLD, step=0.1
        ),
        Key(Kind.THRESHOLD_RESET): WRITE_ONLY,
    }


def switch_values(state: InsightState | None) -> dict[Key, Value]:
    """Return a state in the model. Standby counts as on."""
    if state is None:
        return {Key(Kind.ON_OFF): None, Key(Kind.STATUS): None}
    values: dict[Key, Value] = {
        Key(Kind.ON_OFF): state is not InsightState.OFF,
        Key(Kind.STATUS): state.name.lower(),
    }
    # Just after "off", a plug still reports the old power.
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
    """Turns readings into values, with energy figures fit for statistics."""

    def __init__(self, storage: Storage, zone: Zone) -> None:
        """Open the stored counters."""
        self._stored: Section[dict[str, Any]] = storage.section("counters", COUNTER)
        self._counters = {
            key: Counter.restore(it) for key, it in self._stored.data.items()
        }
        self._zone = zone
        self._save_due = monotonic() + _SAVE_INTERVAL

    def values(self, device_id: str, reading: InsightReading) -> dict[Key, Value]:
        """Take in a reading, and return it in the model."""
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
            if must_save or self._is_far_ahead(device_id):
                self._save_due = 0
            values[Kind.ENERGY] = round(counter.total, 4)
            values[Kind.ENERGY_TODAY] = round(counter.today, 4)
        return {Key(kind): value for kind, value in values.items()}

    def _is_far_ahead(self, device_id: str) -> bool:
        """Tell whether a power cut would now set today's figure back by a tenth.

        It can reset the plug's counter too, and statistics take such a fall for a new
        cycle, which counts the day twice.
        """
        saved: float = self._stored.data.get(device_id, {}).get("today", 0)
        today = self._counters[device_id].today
        return today - saved > max(today * 0.08, 0.02)

    async def save(self, *, now: bool = False) -> None:
        """Save the counters if it is time to."""
        if now or monotonic() >= self._save_due:
            self._save_due = monotonic() + _SAVE_INTERVAL
            with suppress(StorageError):  # Core has logged it, and the plug goes on.
                async with self._stored.edit() as stored:
                    stored.update(
                        {key: it.stored() for key, it in self._counters.items()}
                    )
