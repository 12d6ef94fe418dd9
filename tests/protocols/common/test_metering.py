"""The energy total never falls and never spikes."""

from datetime import UTC, datetime, timedelta

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.gateway_bridge.protocols.common.metering import (
    COUNTER,
    MAX_KW,
    Counter,
)
from custom_components.gateway_bridge.protocols.wemo_common.insight import (
    InsightMeters,
    InsightReading,
)
from tests.protocols.memory import Memory

START = datetime(2027, 1, 4, 23, 50, tzinfo=UTC)
POLL = timedelta(seconds=30)
MAX_PER_POLL = MAX_KW * POLL / timedelta(hours=1)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)


def restarted(counter):
    return Counter.restore(COUNTER(counter.stored()))


@seeded
@given(
    st.lists(st.tuples(st.floats(0, 20) | st.floats(0, 1e9), st.integers(-99, 9999)))
)
def test_never_falls_whatever_it_reads(readings):
    counter = Counter()
    now = START
    for kwh, seconds in readings:
        before = counter.total
        now += timedelta(seconds=seconds)
        counter.read(kwh, now)
        assert counter.total >= before
        assert 0 <= counter.today <= counter.total + 1e-9


@seeded
@given(
    st.floats(1, 500),
    st.lists(
        st.tuples(
            st.floats(0, MAX_PER_POLL),
            st.sampled_from(["none", "reset", "zero", "huge", "restart"]),
            st.integers(1, 4),
        )
    ),
)
def test_counts_no_more_than_was_used(first, steps):
    counter = Counter()
    now = START
    plug = first
    used = 0
    faults = 0
    counter.read(plug, now)
    for growth, fault, length in steps:
        faults += fault not in {"none", "restart"}
        if fault == "reset":
            plug = 0
        elif fault == "restart":
            counter = restarted(counter)
        for wrong in [{"zero": 0, "huge": 7e4}.get(fault)] * length + [None] * 2:
            now += POLL
            plug += growth
            used += growth
            counter.read(plug if wrong is None else wrong, now)
        # Near zero, a bad reading looks like the use between two polls.
        assert counter.total - first <= used + faults * 2 * MAX_PER_POLL + 1e-6
        assert counter.total - first >= used - faults * 6 * MAX_PER_POLL - 1e-6


@pytest.mark.parametrize(
    ("readings", "total"),
    [
        ([12, 0, 12.01], 12.01),
        ([12, 900, 12.01], 12.01),
        ([12, 0, 0.01, 0.02], 12.02),
        ([1.5, 0, 0, 1.5, 1.51], 1.51),
        ([1.5, 0.7, 0.7, 0, 0, 1.5, 1.5], 1.5),
        ([1.5, 0, 0, 0.7, 0.7, 1.5, 1.5], 1.5),
        ([12, 0, 0, "five hours", 12.5], 12.5),
        ([12, "five hours", 20], 20),
        ([12, 13, 13], 13),
    ],
)
def test_total_ignores_resets_and_bad_readings(readings, total):
    counter = Counter()
    now = START
    for kwh in readings:
        now += POLL
        if kwh == "five hours":
            counter = restarted(counter)
            now += timedelta(hours=5)
        else:
            counter.read(kwh, now)
    assert counter.total == pytest.approx(total)


def test_today_uses_the_devices_figure_after_a_gap_across_midnight():
    counter = Counter()
    counter.read(12, START, today=0.5)
    assert counter.today == 0.5
    counter.read(15, START + timedelta(hours=3), today=1)
    assert (counter.total, counter.today) == (15, 1)


async def test_power_cut_sets_today_back_by_less_than_a_tenth(freezer):
    freezer.move_to("2027-01-04 12:00")
    storage = Memory()
    meters = InsightMeters(storage, lambda: UTC)
    for step in range(100):
        today = 0.5 + step / 200
        reading = InsightReading(
            watts=1, today=today, total=12 + today, on_for=0, on_today=0
        )
        meters.values("plug", reading)
        await meters.save()
        assert storage.data["plug"]["today"] > today * 0.9
