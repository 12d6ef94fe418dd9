"""A clock that was wrong for a while neither silences timers nor repeats them."""

from datetime import date

import pytest

from custom_components.gateway_bridge.model import OfflineError
from custom_components.gateway_bridge.protocols.timers import scheduler

from .test_scheduler import harness, timer

__all__ = ["harness"]

TODAY = "2027-01-04"
SEVEN = ("07:00+0100", True)
WRONG_DAYS = ["1970-01-02", "2019-01-04", "2035-01-04"]


@pytest.fixture(params=[False, True], ids=["running", "across a restart"])
def set_clock(harness, request):
    async def set_clock(*moments):
        for moment in moments:
            if request.param:
                await harness.stop()
            harness.set(moment if " " in moment else f"{TODAY} {moment}")
            await (harness.start() if request.param else harness.wait(0))

    return set_clock


@pytest.mark.parametrize("day", WRONG_DAYS)
async def test_action_is_not_repeated_when_the_clock_returns(harness, set_clock, day):
    await harness.start()
    await harness.edit(timer(7))
    await set_clock("07:00", f"{day} 06:50", f"{day} 07:01", "07:02")
    assert harness.switched == [SEVEN, ("07:01+0100", True)]


@pytest.mark.parametrize("day", WRONG_DAYS)
async def test_action_just_missed_runs_after_the_correction(harness, set_clock, day):
    await harness.start()
    await harness.edit(timer(7), timer(6.5, id=2), timer(6.75, id=3))
    await set_clock(f"{day} 12:00")
    await harness.edit(*(rule for _, rule in harness.timers))
    await set_clock("07:02", "07:03")
    assert harness.switched == [("07:02+0100", True)]


async def test_action_that_a_fast_clock_skipped_runs_on_time(harness, set_clock):
    await harness.start()
    await harness.edit(timer(6.5), timer(7, id=2))
    await set_clock("07:00", "06:10", "06:30", "07:00")
    assert harness.switched == [SEVEN, ("06:30+0100", True)]


async def test_one_off_timer_that_ran_days_early_runs_on_its_day(
    harness, set_clock, monkeypatch
):
    day = date(2027, 1, 9)
    await harness.start()
    await harness.edit(timer(7, first_date=day, last_date=day))
    await set_clock(f"{day} 07:00", "06:01")
    later = scheduler.monotonic() + 3600
    monkeypatch.setattr(scheduler, "monotonic", lambda: later)
    await harness.wait(60)
    await set_clock(f"{day} 06:59", f"{day} 07:00", f"{day} 07:01")
    assert harness.switched == [SEVEN, SEVEN]


async def test_retry_from_a_wrong_clock_ends_with_the_correction(harness, set_clock):
    await harness.start()
    await harness.edit(timer(7))
    harness.error = OfflineError("no")
    await set_clock("2035-01-04 07:00", "12:00")
    harness.error = None
    await harness.wait(1)
    assert harness.switched == []
