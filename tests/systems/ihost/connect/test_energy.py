"""Energy totals, which are built from history and never fall."""

from datetime import UTC, datetime, timedelta

import pytest

from custom_components.gateway_bridge.protocols.ihost import client, energy
from homeassistant.config_entries import ConfigEntryState
from tests.clock import stop_clock
from tests.common import issues, until, until_state
from tests.simulators.ihost import Meter

from .common import connect, poll, reload

TOTAL = "sensor.washing_machine_energy"
NOON = datetime(2026, 3, 10, 12, 30, tzinfo=UTC)


def hour(offset, usage):
    start = NOON.replace(minute=0) + timedelta(hours=offset)
    return {
        "start": start.isoformat(),
        "end": (start + timedelta(hours=1)).isoformat(),
        "usage": usage,
    }


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Give the meters a clock of their own, and query them at every poll."""
    monkeypatch.setattr(client, "ENERGY_INTERVAL", 0)
    return stop_clock(monkeypatch, NOON, energy)


async def read_meters(entry, ihost):
    """Poll until a second round of queries begins, so the first has finished."""
    ihost.requests.clear()
    while len(ihost.received("POST")) < 3:
        await poll(entry)


async def test_the_total_never_falls(hass, ihost):
    ihost.energy["plug-2"] = [hour(-30, 999), hour(-1, 100), hour(0, 25)]
    entry = await connect(hass, ihost, "plug-2")
    await until_state(hass, TOTAL, "1.25")

    for history, total in (
        ([hour(-1, 100), hour(0, 40)], "1.4"),
        ([], "1.4"),
        ([hour(-1, 10), hour(0, None), hour(-2, -5)], "1.4"),
        ([hour(-1, 100), hour(0, 50)], "1.5"),
    ):
        ihost.energy["plug-2"] = history
        await reload(hass, entry)
        await read_meters(entry, ihost)
        assert hass.states.get(TOTAL).state == total


@pytest.mark.parametrize("refuses_future", [False, True])
async def test_a_meter_without_new_usage_adds_nothing(
    hass, ihost, clock, refuses_future
):
    meter = ihost.energy["plug-2"] = Meter(clock)
    meter.refuses_future = refuses_future
    for hours in (1, 2):
        meter.use(100, ago=timedelta(hours=hours))
    entry = await connect(hass, ihost, "plug-2")
    for minutes in (0, 5, 10, 35, 70):
        clock.moment = NOON + timedelta(minutes=minutes)
        await read_meters(entry, ihost)
        await until_state(hass, TOTAL, "2.0")


async def test_a_total_of_zero_survives_a_reload(hass, ihost):
    entry = await connect(hass, ihost, "plug-2")
    await until_state(hass, TOTAL, "0.0")
    await reload(hass, entry)
    assert hass.states.get(TOTAL).state == "0.0"


async def test_missed_days_are_added_once(hass, ihost, clock):
    ihost.energy["plug-2"] = [hour(0, 10)]
    entry = await connect(hass, ihost, "plug-2")
    await until_state(hass, TOTAL, "0.1")
    ihost.energy["plug-2"] = [hour(24 * day, 100) for day in range(6)]
    for days in (5, 6, 9, 0):
        clock.moment = NOON + timedelta(days=days)
        await read_meters(entry, ihost)
        assert hass.states.get(TOTAL).state == "6.0"


@pytest.mark.parametrize("code", [110006, 0], ids=["refused", "no intervals"])
async def test_one_failing_channel_does_not_stop_the_other(hass, ihost, code):
    ihost.energy["meter-1", "2"] = [hour(0, 7)]
    ihost.fail_next(code, method="POST")
    await connect(hass, ihost, "meter-1")
    await until_state(hass, "sensor.garage_meter_energy_2", "0.07")
    assert hass.states.get("sensor.garage_meter_energy_1").state == "unknown"


async def test_a_refused_token_is_logged(hass, ihost, caplog):
    ihost.fail_next(401, method="POST")
    await connect(hass, ihost, "plug-2")
    await until(lambda: "Energy totals are not being updated" in caplog.text)


async def test_an_unexpected_error_is_logged_and_raises_a_repair(
    hass, ihost, monkeypatch, caplog
):
    async def fail(self, meters):
        raise ZeroDivisionError

    monkeypatch.setattr(energy.EnergyTotals, "update", fail)
    await connect(hass, ihost, "plug-2")
    await until(lambda: issues(hass, "task_failed"))
    assert "Unexpected error in iHost: reading energy totals" in caplog.text


async def test_version_1_has_no_history(hass, ihost):
    ihost.version = 1
    await connect(hass, ihost, "plug-2")
    assert not hass.states.get(TOTAL)
    assert not ihost.received("POST")


@pytest.mark.parametrize(
    "damage", [{"total": "12"}, {"counted": {"noon": 1}}, {"counted": {"1": None}}]
)
async def test_a_damaged_total_fails_setup_instead_of_resetting(
    hass, ihost, hass_storage, damage
):
    entry = await connect(hass, ihost, "plug-2")
    await until_state(hass, TOTAL, "0.0")
    hass_storage[f"{entry.domain}.{entry.entry_id}"]["data"]["energy"]["plug-2/"] |= (
        damage
    )
    await hass.config_entries.async_reload(entry.entry_id)
    assert entry.state is ConfigEntryState.SETUP_ERROR
