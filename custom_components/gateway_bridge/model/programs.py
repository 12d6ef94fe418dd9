"""Programs that a device runs by itself: a heating schedule, and irrigation."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import time
from typing import NamedTuple

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Period(NamedTuple):
    """A target temperature in °C, which applies until the next period starts."""

    start: time
    temperature: float


@dataclass(frozen=True, slots=True)
class HeatingSchedule:
    """The periods of some of `DAYS`. Writing it leaves the other days unchanged."""

    days: Mapping[str, tuple[Period, ...]]


@dataclass(frozen=True, slots=True, kw_only=True)
class Irrigation:
    """Waters `count` times, each for `duration` seconds or for `volume` litres."""

    duration: int | None = None
    volume: int | None = None
    count: int = 1
    interval: int = 0
    """Seconds between two runs."""
