"""A radiator valve's weekly schedule, which is a setting of its `auto-mode` setpoint."""

from collections.abc import Iterator, Mapping
from datetime import time
from functools import partial
from typing import Any

from ....model import (
    DAYS,
    Capability,
    HeatingSchedule,
    InvalidValueError,
    Key,
    Kind,
    Period,
    Phrase,
    ThermostatMode,
)
from ...common.jsonio import as_dict, as_list, as_number, dig
from .binding import Bindings
from .control import Control, Controls, named_entries, nested
from .reader import option
from .settings import update

SCHEDULE = Key(Kind.HEATING_SCHEDULE)

_ENTRY = ("thermostat-target-setpoint", "auto-mode")
_NAME = "weeklySchedule"
_DEFAULT_MAX_PERIODS = 6
_MINUTES_PER_DAY = 24 * 60


def controls(row: Mapping[str, Any], bindings: Bindings) -> Controls:
    """Yield the schedule, if the device has one."""
    for path, entry in named_entries(row):
        if path == _ENTRY and isinstance(week := option(entry, _NAME), dict):
            setpoints = (
                bindings[key].capability
                for mode in (ThermostatMode.AUTO, ThermostatMode.MANUAL)
                if (key := Key(Kind.TARGET_TEMPERATURE, mode)) in bindings
            )
            limits = next(
                (setpoint for setpoint in setpoints if setpoint.maximum is not None),
                Capability(),
            )
            capability = Capability(
                writable=dig(entry, "settings", _NAME, "permission") != "01",
                minimum=limits.minimum,
                maximum=limits.maximum,
                step=limits.step,
            )
            days = {day: tuple(sorted(_read(week, day))) for day in DAYS}
            request = partial(_request, entry, capability)
            yield SCHEDULE, Control(capability, request, HeatingSchedule(days))


def _read(week: Mapping[str, Any], day: str) -> Iterator[Period]:
    for period in map(as_dict, as_list(week.get(day.capitalize()))):
        start = as_number(period.get("startTimeInMinutes"))
        target = as_number(period.get("upperSetpoint"))
        if target is None:
            target = as_number(period.get("lowerSetpoint"))
        if start is not None and 0 <= start < _MINUTES_PER_DAY and target is not None:
            yield Period(time(*divmod(int(start), 60)), target)


def _request(
    entry: Mapping[str, Any], limits: Capability, schedule: HeatingSchedule
) -> dict[str, Any]:
    """Return an update with the whole week, in case the gateway replaces the object."""
    week = dict(option(entry, _NAME))
    most = as_number(week.get("maxEntryPerDay")) or _DEFAULT_MAX_PERIODS
    for day, periods in schedule.days.items():
        if len(periods) > most:
            raise InvalidValueError(
                day, Phrase("a list of at most {maximum} entries", maximum=f"{most:g}")
            )
        if len({period.start for period in periods}) < len(periods):
            raise InvalidValueError(
                day, Phrase("a list in which each time occurs once")
            )
        week[day.capitalize()] = [
            _write(day, period, limits) for period in sorted(periods)
        ]
    is_v2 = dig(entry, "settings", _NAME) is not None
    path = ("settings", _NAME, "value") if is_v2 else ("configuration", _NAME)
    return update(entry, nested(path, week))


def _write(day: str, period: Period, limits: Capability) -> dict[str, float]:
    target = period.temperature
    field = f"the temperature on {day} at {period.start:%H:%M}"
    if limits.minimum is not None and target < limits.minimum:
        raise InvalidValueError(
            field, Phrase("at least {minimum} °C", minimum=f"{limits.minimum:g}")
        )
    if limits.maximum is not None and target > limits.maximum:
        raise InvalidValueError(
            field, Phrase("at most {maximum} °C", maximum=f"{limits.maximum:g}")
        )
    if limits.step:
        target = round(round(target / limits.step) * limits.step, 2)
    return {
        "startTimeInMinutes": period.start.hour * 60 + period.start.minute,
        "upperSetpoint": target,
        "lowerSetpoint": target,
    }
