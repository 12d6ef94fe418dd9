"""A served timer whose entity is unavailable when the timer is due."""

from datetime import UTC, datetime, timedelta

import pytest

from custom_components.gateway_bridge.protocols.timers import scheduler
from tests.clock import stop_clock
from tests.common import call, serve, until

from .entities import Switch, add


@pytest.fixture
async def missed(hass, monkeypatch):
    """Return the entry and two switches, whose timers came due while unavailable."""
    await hass.config.async_set_time_zone("UTC")
    clock = stop_clock(monkeypatch, datetime(2027, 1, 4, 6, tzinfo=UTC), scheduler)
    monkeypatch.setattr(scheduler, "MAX_SLEEP", 0.005)
    monkeypatch.setattr(scheduler, "RETRY", 0.005)
    switches = Switch("Pump"), Switch("Fan"), Switch("Present")
    entry = await serve(hass, "open_wemo", entities=await add(hass, *switches))
    for switch in switches:
        await call(hass, "create_timer", switch.entity_id, start="07:00")
    for switch in switches[:2]:
        switch.report(available=False)
    await hass.async_block_till_done()
    clock.moment += timedelta(hours=1)
    await until(lambda: switches[2].commands)
    yield entry, *switches[:2]
    await hass.config_entries.async_unload(entry.entry_id)


async def test_deleted_timer_is_not_retried(hass, missed):
    _, pump, fan = missed
    await call(hass, "delete_timer", pump.entity_id, timer_id=1)
    for switch in (pump, fan):
        switch.report(available=True)
    await until(lambda: fan.commands)
    await call(hass, "delete_timer", fan.entity_id, timer_id=1)
    assert pump.commands == []


async def test_retry_outlasts_a_reload(hass, missed):
    entry, pump, _ = missed
    await hass.config_entries.async_reload(entry.entry_id)
    pump.report(available=True)
    assert await until(lambda: pump.commands) == ["turn_on"]
