"""When timers run: with the sun, between dates, and at random times."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise

import pytest

from custom_components.gateway_bridge.helpers.timers import sun_times
from custom_components.gateway_bridge.model import InvalidValueError, Timer
from custom_components.gateway_bridge.model.timer import SunEvent
import homeassistant.util.dt as dt_util

HOUR = 3600
RISE, SET = SunEvent.SUNRISE, SunEvent.SUNSET
LONDON = 51.51, -0.13, "Europe/London"
TROMSO = 69.65, 18.96, "Europe/Oslo"
REYKJAVIK = 64.15, -21.94, "Atlantic/Reykjavik"
APIA = -13.83, -171.77, "Pacific/Apia"
MCMURDO = -77.85, 166.67, "Antarctica/McMurdo"
JUNE, DECEMBER = date(2027, 6, 21), date(2027, 12, 21)


def timer(start, end=None, **fields):
    for edge, value in (("start", start), ("end", end)):
        if isinstance(value, SunEvent):
            fields[f"{edge}_sun"] = value
        elif value is not None:
            fields[edge] = int(value * HOUR)
    return Timer(name="T", start=0).changed(fields)


async def move(hass, place):
    hass.config.latitude, hass.config.longitude, zone = place
    hass.config.elevation = 0
    await hass.config.async_set_time_zone(zone)
    return dt_util.get_default_time_zone(), sun_times(hass)


@pytest.mark.parametrize(
    ("place", "day", "tested", "expected"),
    [
        (LONDON, JUNE, timer(SET, 23, start_offset=-30), ("21 20:51", "21 23:00")),
        (LONDON, JUNE, timer(SET, RISE, end_offset=15), ("21 21:21", "22 04:58")),
        (LONDON, JUNE, timer(RISE, SET), ("21 04:43", "21 21:21")),
        (LONDON, JUNE, timer(SET, SET, end_offset=60), ("21 21:21", "21 22:21")),
        (LONDON, JUNE, timer(SET, 0), ("21 21:21", "22 00:00")),
        (LONDON, JUNE, timer(RISE, 1), ("21 04:43", "22 01:00")),
        (LONDON, JUNE, timer(22, RISE), ("21 22:00", "22 04:43")),
        # The sun puts the start after the end in summer, but not in winter.
        (LONDON, JUNE, timer(SET, 21), None),
        (LONDON, DECEMBER, timer(SET, 21), ("21 15:53", "21 21:00")),
        (LONDON, JUNE, timer(6, RISE), None),
        (LONDON, DECEMBER, timer(6, RISE), ("21 06:00", "21 08:04")),
        # The clocks change during the night.
        (LONDON, date(2027, 3, 27), timer(SET, RISE), ("27 18:24", "28 06:46")),
        (LONDON, date(2027, 10, 30), timer(SET, 7), ("30 17:36", "31 07:00")),
        (REYKJAVIK, JUNE, timer(SET, RISE), ("22 00:03", "22 02:55")),
        (APIA, JUNE, timer(RISE, SET), ("21 06:49", "21 18:08")),
        # The sun does not set, or does not rise.
        (TROMSO, JUNE, timer(SET, RISE), None),
        (TROMSO, DECEMBER, timer(RISE, 20), None),
        (TROMSO, JUNE, timer(18, SET), ("21 18:00", "22 00:46")),
        (TROMSO, DECEMBER, timer(6, RISE), ("21 06:00", "21 11:42")),
        (MCMURDO, JUNE, timer(6, RISE), ("21 06:00", "21 12:55")),
    ],
)
async def test_run_follows_the_sun(hass, place, day, tested, expected):
    zone, sun = await move(hass, place)
    run = tested.occurrence_on(day, zone, sun)
    assert (run is None) == (expected is None)
    for moment, text in zip(run or (), expected or (), strict=True):
        wanted = datetime.fromisoformat(f"{day:%Y-%m}-{text}").replace(tzinfo=zone)
        assert abs(moment - wanted) < timedelta(minutes=3)


async def test_run_that_starts_before_midnight_belongs_to_the_next_day(hass):
    zone, sun = await move(hass, LONDON)
    evening = datetime(2027, 6, 20, 23, 50, tzinfo=zone)
    early = timer(RISE, start_offset=-300, days=frozenset({JUNE.weekday()}))
    [(day, run)] = early.dated_occurrences(evening, evening, zone, sun)
    assert day == JUNE
    assert run.start < evening


def test_dates_limit_the_days_on_which_a_run_starts():
    days = [JUNE + timedelta(days=number) for number in range(4)]
    tested = timer(
        23, 1, first_date=days[0], last_date=days[3], skipped_dates=frozenset(days[1:2])
    )
    since = datetime(2027, 6, 1, tzinfo=dt_util.UTC)
    runs = dict(tested.dated_occurrences(since, since + timedelta(60), dt_util.UTC))
    assert list(runs) == [days[0], days[2], days[3]]
    assert runs[days[3]].end.date() == date(2027, 6, 25)


@pytest.mark.parametrize("hours", [0.1, 4, 23.9])
def test_random_runs_stay_in_range_and_in_order(hours):
    since = datetime(2027, 1, 1, tzinfo=dt_util.UTC)
    period = since, since + timedelta(100), dt_util.UTC
    tested = timer(0, hours, random_minutes=30)
    runs = dict(tested.dated_occurrences(*period))
    moments = [moment for run in runs.values() for moment in run]
    assert all(earlier < later for earlier, later in pairwise(moments))
    shifts = [
        (run.start - timer(0).occurrence_on(day, dt_util.UTC).start).total_seconds()
        for day, run in runs.items()
    ]
    assert -1800 <= min(shifts) < 0 < max(shifts) <= 1800
    assert dict(replace(tested, name="Renamed").dated_occurrences(*period)) == runs
    assert dict(replace(tested, seed="other").dated_occurrences(*period)) != runs


def test_time_and_sun_event_replace_each_other():
    dusk = timer(SET, RISE, start_offset=5, end_offset=5)
    assert dusk.changed({"start": HOUR, "end": None}) == timer(1)
    assert timer(1, 2).changed({"end_sun": RISE}) == timer(1, RISE)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"start_offset": 5}, "start_offset"),
        ({"end_sun": SET, "end_offset": 721}, "end_offset"),
        ({"start_sun": SET, "end_sun": SET}, "end"),
        ({"random_minutes": -1}, "random_minutes"),
        ({"brightness": 0}, "brightness"),
        ({"brightness": 50, "start_action": False}, "brightness"),
        ({"first_date": DECEMBER, "last_date": JUNE}, "last_date"),
        ({"first_date": JUNE, "last_date": JUNE, "days": {1}}, "days"),
        ({"skipped_dates": set(map(date.fromordinal, range(1, 402)))}, "skipped_dates"),
    ],
)
def test_invalid_change_names_its_field(changes, field):
    with pytest.raises(InvalidValueError) as caught:
        timer(7).changed(changes)
    assert caught.value.field == field
