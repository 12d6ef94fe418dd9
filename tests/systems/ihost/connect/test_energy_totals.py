"""A total equals the meter's usage, however the gateway divides its history."""

from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
import json
from random import Random
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from custom_components.gateway_bridge.protocols.ihost import energy
from custom_components.gateway_bridge.protocols.ihost.const import (
    BAD_PARAMETERS,
    ERRORS,
)
from tests.clock import stop_clock
from tests.simulators.ihost import Meter, cap, device

HOUR = 3600
DAY = 86400
CUTS = ("end", "start", "clock")
# Time zones, each with a start date a few days before its clock change, if any.
ZONES = [
    (ZoneInfo(zone), datetime.fromisoformat(f"2026-{day}T00:00Z"))
    for zone, day in (
        ("UTC", "03-01"),
        ("Europe/Berlin", "03-27"),
        ("Europe/London", "10-23"),
        ("America/Los_Angeles", "10-30"),
        ("America/St_Johns", "03-06"),
        ("Asia/Kathmandu", "06-01"),
        ("Pacific/Auckland", "04-02"),
    )
]


class FakeGateway:
    """Stands in for both the API and the storage of one meter's total."""

    def __init__(self, meter, **options):
        self.meter = meter
        self.options = options
        self.data = {}

    def section(self, _name, row):
        for ledger in self.data.values():
            row(ledger)
        return self

    @asynccontextmanager
    async def edit(self):
        yield (ledgers := dict(self.data))
        self.data = json.loads(json.dumps(ledgers))

    async def call(self, _method, _path, body):
        asked = body["query_state"]["power-consumption"]["timeRange"]
        start, end = (datetime.fromisoformat(asked[key]) for key in ("start", "end"))
        if self.meter.refuses_future and end > self.meter.clock.moment:
            error, code = ERRORS[BAD_PARAMETERS]
            raise error("refused", code=code)
        return {"electricityIntervals": self.meter.intervals(start, end)}

    async def read(self):
        """Load the stored total, poll once, and return it in hundredths of a kWh."""
        row = device("meter", "plug", cap("power-consumption", **self.options))
        [meter] = energy.find_meters(row)
        totals = energy.EnergyTotals(self, self)
        await totals.update([meter])
        return round(totals.total(meter) * 100)


@pytest.fixture
def clock(monkeypatch):
    return stop_clock(monkeypatch, datetime(2026, 3, 10, 12, 30, tzinfo=UTC), energy)


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("resolution", [900, HOUR, DAY])
async def test_the_total_grows_by_what_was_used(clock, resolution, cut):
    for seed in range(14):
        random = Random(seed)
        zone, begin = ZONES[seed % len(ZONES)]
        if resolution < DAY:
            begin += timedelta(days=2, hours=random.randrange(-3, 3))
        clock.moment = begin + timedelta(seconds=random.randrange(resolution))
        meter = Meter(clock, resolution, zone, cut, skew=random.choice([0, -40, 40]))
        meter.refuses_future = random.random() < 0.2
        step = timedelta(seconds=resolution)
        for number in range(1, 9):
            meter.use(random.randrange(500), ago=number * step)
        gateway = FakeGateway(meter, resolution=resolution)
        # The vendor's add-on declares 0 for most meters, wherever they are.
        declares_zone = random.random() < 0.5
        idleness = random.choice([0, 0.5, 0.9])
        expected = None
        for poll in range(60):
            offset = clock.moment.astimezone(zone).utcoffset().total_seconds() / HOUR
            gateway.options["timeZoneOffset"] = offset if declares_zone else 0
            total = await gateway.read()
            expected = total if expected is None else expected
            assert total == expected, f"seed {seed}, poll {poll}"
            # Now and then Home Assistant is off for some intervals.
            for _ in range(random.choice([1] * 19 + [25])):
                clock.moment += timedelta(seconds=random.randrange(1, resolution // 4))
                if random.random() >= idleness:
                    meter.use(usage := random.randrange(1, 200))
                    expected += usage


@pytest.mark.parametrize("zone", ["UTC", "Asia/Kolkata", "America/New_York"])
@pytest.mark.parametrize("resolution", [HOUR, DAY])
@pytest.mark.parametrize("every", [1, 12], ids=["steady", "one unit an interval"])
async def test_identical_intervals_are_each_counted_once(
    clock, resolution, zone, every
):
    meter = Meter(clock, resolution, ZoneInfo(zone))
    tick = timedelta(seconds=resolution / 12)
    for number in range(-5 % every, 12 * 40, every):
        meter.use(1, ago=number * tick)
    gateway = FakeGateway(meter, resolution=resolution, timeZoneOffset=0)
    expected = await gateway.read()
    for number in range(1, 72):
        clock.moment += tick
        if (number - 5) % every == 0 and number < 48:
            meter.use(1)
            expected += 1
        assert await gateway.read() == expected, number


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("declared", [None, HOUR, DAY, 0, "soon"])
@pytest.mark.parametrize("resolution", [HOUR, DAY])
async def test_a_missing_or_wrong_resolution_does_not_affect_the_total(
    clock, resolution, declared, cut
):
    meter = Meter(clock, resolution, cut=cut)
    gateway = FakeGateway(meter, resolution=declared)
    expected = await gateway.read()
    for usage in range(1, 30):
        clock.moment += timedelta(seconds=resolution / 7)
        meter.use(usage)
        expected += usage
        assert await gateway.read() == expected, usage


@pytest.mark.parametrize("cut", CUTS)
async def test_a_new_total_starts_with_today(clock, cut):
    meter = Meter(clock, zone=ZoneInfo("Etc/GMT-2"), cut=cut)
    for hours, usage in ((0, 1), (14, 20), (15, 300)):
        meter.use(usage, ago=timedelta(hours=hours))
    assert await FakeGateway(meter, resolution=HOUR, timeZoneOffset=2).read() == 21


@pytest.mark.parametrize("resolution", [HOUR, DAY])
async def test_an_inflated_total_from_0_1_0_continues_without_a_jump(clock, resolution):
    meter = Meter(clock, resolution)
    step = timedelta(seconds=resolution)
    for number, usage in enumerate([30, 100, 70]):
        meter.use(usage, ago=number * step)
    # Release 0.1.0 ended each query at the time of its poll, and counted every reply.
    since = clock.moment.replace(hour=0, minute=0) - timedelta(days=1)
    counted = {
        str(int(datetime.fromisoformat(row["start"]).timestamp())): row["usage"]
        for minutes in (12, 7, 2)
        for row in meter.intervals(since, clock.moment - timedelta(minutes=minutes))
        if row["usage"]
    }
    gateway = FakeGateway(meter, resolution=resolution)
    gateway.data["meter/"] = {
        "total": 34980,
        "since": since.timestamp(),
        "counted": counted,
    }
    clock.moment += 2 * step
    meter.use(5)  # Used while Home Assistant was being updated.
    assert await gateway.read() == 34985
    meter.use(7)
    assert await gateway.read() == 34992


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("days", [-3000, 3000])
async def test_clock_that_was_years_off_neither_adds_usage_nor_stops_the_total(
    clock, days, cut
):
    meter = Meter(SimpleNamespace(moment=clock.moment), cut=cut)
    meter.use(7, ago=timedelta(hours=2))
    meter.use(3)
    gateway = FakeGateway(meter, resolution=HOUR)
    assert await gateway.read() == 10
    if cut == "clock" and days < 0:
        meter.intervals = lambda *_: []
    for error in (timedelta(days=days), timedelta()):
        clock.moment = meter.clock.moment + error
        assert await gateway.read() == 10
        vars(meter).pop("intervals", None)
    meter.use(5)
    assert await gateway.read() == 15
