"""Each action runs once, whatever the clock, restarts and edits do."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from custom_components.gateway_bridge.model import OfflineError, RejectedError, Timer
from custom_components.gateway_bridge.protocols.timers import scheduler
from tests.protocols.memory import Memory

ZONE = ZoneInfo("Europe/Berlin")


def timer(start, end=None, **fields):
    times = {"start": int(start * 3600), "end": end and int(end * 3600)}
    return Timer(name="T", **times, end_action=end and False, **fields)


class Home:
    """A scheduler whose clock the test moves."""

    def __init__(self):
        self.storage, self.timers, self.switched, self.error = Memory(), [], [], None
        self.set("2027-01-04 06:00")

    def set(self, local):
        self.now = datetime.fromisoformat(local).replace(tzinfo=ZONE).astimezone(UTC)

    async def switch(self, _device, on, _name):
        if self.error:
            raise self.error
        self.switched.append((f"{self.now.astimezone(ZONE):%H:%M%z}", on))

    async def start(self, *timers):
        self.timers += [("plug", it) for it in timers]
        self.scheduler = scheduler.Scheduler(
            self.storage, lambda: ZONE, lambda: self.timers, self.switch
        )
        self.task = asyncio.create_task(self.scheduler.run())
        await self.wait(0)

    async def stop(self):
        self.task.cancel()
        with suppress(asyncio.CancelledError):
            await self.task

    async def edit(self, *timers):
        self.timers = [("plug", it) for it in timers]
        await self.scheduler.note_edit()
        await self.wait(0)

    async def wait(self, minutes, times=1):
        for _ in range(times):
            self.now += timedelta(minutes=minutes)
            for _ in range(10):
                await asyncio.sleep(0)


@pytest.fixture
async def home(monkeypatch):
    home = Home()

    class Clock(datetime):
        @classmethod
        def now(cls, _zone):
            return home.now

    monkeypatch.setattr(scheduler, "datetime", Clock)
    monkeypatch.setattr(scheduler, "MAX_SLEEP", 0)
    monkeypatch.setattr(scheduler, "RETRY", 0)
    yield home
    await home.stop()


@pytest.mark.parametrize(
    ("evening", "rule", "expected"),
    [
        ("2027-03-27", timer(2.5, 4), [("03:30+0200", True), ("04:00+0200", False)]),
        ("2027-03-27", timer(2.5, 3), [("03:30+0200", False)]),
        ("2027-10-30", timer(2.5, 4), [("02:30+0200", True), ("04:00+0100", False)]),
        (
            "2027-10-30",
            timer(23, 5, days=frozenset({5})),
            [("23:00+0200", True), ("05:00+0100", False)],
        ),
        ("2027-10-30", timer(23, 5, days=frozenset({6})), []),
        ("2027-10-30", timer(23, enabled=False), []),
    ],
)
async def test_a_night_when_the_clocks_change(home, evening, rule, expected):
    home.set(f"{evening} 22:00")
    await home.start(rule)
    await home.wait(30, times=20)
    assert home.switched == expected


async def test_start_wins_over_an_end_even_on_a_full_disk(home):
    home.storage.full = True
    await home.start(timer(7, id=1), timer(5, 7, id=2))
    await home.wait(60)
    assert home.switched == [("07:00+0100", True)]


@pytest.mark.parametrize(("minutes", "runs"), [(64, 1), (66, 0)])
async def test_restarts(home, minutes, runs):
    await home.start()
    await home.edit(timer(7))
    for away in (minutes, 0):
        await home.stop()
        await home.wait(away)
        await home.start()
    assert len(home.switched) == runs


async def test_edit_runs_nothing_past_and_swallows_nothing_due(home):
    await home.start(timer(7))
    home.set("2027-01-04 07:02")
    await home.edit(timer(7), timer(7.02, id=2, start_action=False))
    assert home.switched == [("07:02+0100", True)]


async def test_clock_set_back(home):
    await home.start(timer(7))
    for moment in (
        "01-04 07:00",
        "01-04 06:58",
        "01-04 07:01",
        "09-01 07:00",
        "01-05 06:00",
        "01-05 07:00",
    ):
        home.set(f"2027-{moment}")
        await home.wait(0)
    assert [it for it, _ in home.switched] == ["07:00+0100", "07:00+0200", "07:00+0100"]


@pytest.mark.parametrize(
    ("error", "minutes", "runs"),
    [(OfflineError, 4, 1), (OfflineError, 5, 0), (RejectedError, 0, 0)],
)
async def test_device_that_is_away(home, caplog, error, minutes, runs):
    await home.start(timer(7))
    home.error = error("no")
    await home.wait(60)
    await home.wait(minutes)
    home.error = None
    await home.wait(0)
    assert len(home.switched) == runs
    assert caplog.text.count("could not be run") == 1 - runs


@pytest.mark.parametrize("reason", ["disabled", "stopped", "superseded"])
async def test_retry_is_called_off(home, reason):
    rule = timer(7, 7.05)
    await home.start(rule)
    home.error = OfflineError("no")
    await home.wait(60)
    if reason == "disabled":
        await home.edit(replace(rule, enabled=False))
    elif reason == "stopped":
        await home.stop()
    await home.wait(3)
    home.error = None
    await home.wait(0)
    assert [on for _, on in home.switched] == [False] * (reason == "superseded")


async def fail_at_seven(home, rule):
    await home.start(rule)
    home.error = OfflineError("no")
    await home.wait(60)


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize(
    ("edited", "runs"),
    [
        ([], 0),
        ([timer(8)], 0),
        ([timer(7, start_action=False)], 0),
        ([timer(7, days=frozenset({3}))], 0),
        ([timer(7, enabled=False)], 0),
        ([replace(timer(7), name="Renamed")], 1),
    ],
)
async def test_retry_runs_only_what_the_timer_still_says(home, edited, runs, restarts):
    await fail_at_seven(home, timer(7))
    await home.edit(*edited)
    if restarts:
        await home.stop()
        await home.start()
    home.error = None
    await home.wait(1, times=2)
    assert len(home.switched) == runs


async def test_retry_ends_when_its_timer_goes_unannounced(home):
    await fail_at_seven(home, timer(7))
    home.timers, home.error = [], None
    await home.wait(1)
    assert home.switched == []


@pytest.mark.parametrize("power_cut", [False, True])
@pytest.mark.parametrize(("minutes", "runs"), [(4, 1), (6, 0)])
async def test_retry_outlasts_a_restart_and_runs_once(home, minutes, runs, power_cut):
    await fail_at_seven(home, timer(7))
    for away in (minutes, 0):
        home.storage.full = power_cut
        await home.stop()
        home.storage.full, home.error = False, None
        await home.wait(away)
        await home.start()
    assert len(home.switched) == runs
    assert list(home.storage.data) == ["done"] or not runs


async def test_retry_is_superseded_across_a_restart(home):
    await fail_at_seven(home, timer(7, 7.05))
    for away in (4, 0):
        await home.stop()
        home.error = None
        await home.wait(away)
        await home.start()
    assert [on for _, on in home.switched] == [False]


async def test_flush_saves_an_attempt_when_the_stop_is_cancelled_too(home):
    home.switch = lambda *_: asyncio.Event().wait()
    await home.start(timer(7))
    await home.wait(60)
    home.task.cancel()
    await asyncio.sleep(0)
    await home.stop()
    assert list(home.storage.data) == ["done"]
    await home.scheduler.flush()
    del home.switch
    await home.start()
    assert home.switched == [("07:00+0100", True)]


async def test_attempt_that_a_stop_cuts_short_is_made_again(home):
    home.switch = lambda *_: asyncio.Event().wait()
    await home.start(timer(7))
    await home.wait(60)
    await home.stop()
    del home.switch
    await home.start()
    assert home.switched == [("07:00+0100", True)]
