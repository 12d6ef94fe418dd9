"""Each timer action runs once, across clock changes, restarts and edits."""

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


class Harness:
    """A scheduler whose clock the test moves."""

    def __init__(self):
        self.storage = Memory()
        self.timers = []
        self.switched = []
        self.error = None
        self.set("2027-01-04 06:00")

    def set(self, local):
        self.now = datetime.fromisoformat(local).replace(tzinfo=ZONE).astimezone(UTC)

    async def switch(self, _device, on, _name):
        if self.error:
            raise self.error
        self.switched.append((f"{self.now.astimezone(ZONE):%H:%M%z}", on))

    async def start(self, *timers):
        self.timers += [("plug", rule) for rule in timers]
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
        self.timers = [("plug", rule) for rule in timers]
        await self.scheduler.note_edit()
        await self.wait(0)

    async def wait(self, minutes, times=1):
        for _ in range(times):
            self.now += timedelta(minutes=minutes)
            for _ in range(10):
                await asyncio.sleep(0)


@pytest.fixture
async def harness(monkeypatch):
    harness = Harness()

    class Clock(datetime):
        @classmethod
        def now(cls, _zone):
            return harness.now

    monkeypatch.setattr(scheduler, "datetime", Clock)
    monkeypatch.setattr(scheduler, "MAX_SLEEP", 0)
    monkeypatch.setattr(scheduler, "RETRY", 0)
    yield harness
    await harness.stop()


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
async def test_actions_run_once_when_the_clocks_change(
    harness, evening, rule, expected
):
    harness.set(f"{evening} 22:00")
    await harness.start(rule)
    await harness.wait(30, times=20)
    assert harness.switched == expected


async def test_start_wins_over_an_end_even_on_a_full_disk(harness):
    harness.storage.full = True
    await harness.start(timer(7, id=1), timer(5, 7, id=2))
    await harness.wait(60)
    assert harness.switched == [("07:00+0100", True)]


@pytest.mark.parametrize(("minutes", "runs"), [(64, 1), (66, 0)])
async def test_action_missed_during_a_restart_runs_up_to_five_minutes_late(
    harness, minutes, runs
):
    await harness.start()
    await harness.edit(timer(7))
    for downtime in (minutes, 0):
        await harness.stop()
        await harness.wait(downtime)
        await harness.start()
    assert len(harness.switched) == runs


async def test_edit_runs_due_actions_but_not_newly_added_past_ones(harness):
    await harness.start(timer(7))
    harness.set("2027-01-04 07:02")
    await harness.edit(timer(7), timer(7.02, id=2, start_action=False))
    assert harness.switched == [("07:02+0100", True)]


async def test_setting_the_clock_back_neither_repeats_nor_blocks_actions(harness):
    await harness.start(timer(7))
    for moment in (
        "01-04 07:00",
        "01-04 06:58",
        "01-04 07:01",
        "09-01 07:00",
        "01-05 06:00",
        "01-05 07:00",
    ):
        harness.set(f"2027-{moment}")
        await harness.wait(0)
    assert [moment for moment, _ in harness.switched] == [
        "07:00+0100",
        "07:00+0200",
        "07:00+0100",
    ]


@pytest.mark.parametrize(
    ("error", "minutes", "runs"),
    [(OfflineError, 4, 1), (OfflineError, 5, 0), (RejectedError, 0, 0)],
)
async def test_offline_device_is_retried_for_five_minutes(
    harness, caplog, error, minutes, runs
):
    await harness.start(timer(7))
    harness.error = error("no")
    await harness.wait(60)
    await harness.wait(minutes)
    harness.error = None
    await harness.wait(0)
    assert len(harness.switched) == runs
    assert caplog.text.count("could not be run") == 1 - runs


@pytest.mark.parametrize("reason", ["disabled", "stopped", "superseded"])
async def test_retry_is_cancelled_when_no_longer_wanted(harness, reason):
    rule = timer(7, 7.05)
    await harness.start(rule)
    harness.error = OfflineError("no")
    await harness.wait(60)
    if reason == "disabled":
        await harness.edit(replace(rule, enabled=False))
    elif reason == "stopped":
        await harness.stop()
    await harness.wait(3)
    harness.error = None
    await harness.wait(0)
    assert [on for _, on in harness.switched] == [False] * (reason == "superseded")


async def fail_at_seven(harness, rule):
    await harness.start(rule)
    harness.error = OfflineError("no")
    await harness.wait(60)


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
async def test_retry_runs_only_what_the_timer_still_says(
    harness, edited, runs, restarts
):
    await fail_at_seven(harness, timer(7))
    await harness.edit(*edited)
    if restarts:
        await harness.stop()
        await harness.start()
    harness.error = None
    await harness.wait(1, times=2)
    assert len(harness.switched) == runs


async def test_retry_ends_when_its_timer_disappears_without_an_edit(harness):
    await fail_at_seven(harness, timer(7))
    harness.timers = []
    harness.error = None
    await harness.wait(1)
    assert harness.switched == []


@pytest.mark.parametrize("power_cut", [False, True])
@pytest.mark.parametrize(("minutes", "runs"), [(4, 1), (6, 0)])
async def test_retry_outlasts_a_restart_and_runs_once(
    harness, minutes, runs, power_cut
):
    await fail_at_seven(harness, timer(7))
    for downtime in (minutes, 0):
        harness.storage.full = power_cut
        await harness.stop()
        harness.storage.full = False
        harness.error = None
        await harness.wait(downtime)
        await harness.start()
    assert len(harness.switched) == runs
    assert "plug/0/on" not in harness.storage.data or not runs


async def test_retry_is_superseded_across_a_restart(harness):
    await fail_at_seven(harness, timer(7, 7.05))
    for downtime in (4, 0):
        await harness.stop()
        harness.error = None
        await harness.wait(downtime)
        await harness.start()
    assert [on for _, on in harness.switched] == [False]


async def test_flush_saves_an_attempt_when_the_stop_is_cancelled_too(harness):
    harness.switch = lambda *_: asyncio.Event().wait()
    await harness.start(timer(7))
    await harness.wait(60)
    harness.task.cancel()
    await asyncio.sleep(0)
    await harness.stop()
    assert "plug/0/on" not in harness.storage.data
    await harness.scheduler.flush()
    del harness.switch
    await harness.start()
    assert harness.switched == [("07:00+0100", True)]


async def test_attempt_interrupted_by_a_stop_is_retried(harness):
    harness.switch = lambda *_: asyncio.Event().wait()
    await harness.start(timer(7))
    await harness.wait(60)
    await harness.stop()
    del harness.switch
    await harness.start()
    assert harness.switched == [("07:00+0100", True)]
