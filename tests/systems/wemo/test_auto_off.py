"""The Auto-off number of a directly connected plug, and of one behind a bridge."""

import asyncio
from datetime import UTC, datetime, timedelta

import pytest

from custom_components.gateway_bridge.protocols.wemo_common import auto_off
from homeassistant.exceptions import ServiceValidationError
from tests.clock import stop_clock
from tests.common import call, connect, until, until_state
from tests.simulators.open_wemo import LAMP, OpenWemoSimulator

from .common import SWITCH, poll

NUMBER = "number.washing_machine_auto_off"


@pytest.fixture
def clock(monkeypatch):
    clock = stop_clock(monkeypatch, datetime(2027, 1, 4, tzinfo=UTC), auto_off)
    clock.uptime = 0
    monkeypatch.setattr(auto_off, "monotonic", lambda: clock.uptime)
    return clock


@pytest.fixture
def wait(clock, monkeypatch):
    """Return a function that lets time pass, and lets the counts see it."""
    monkeypatch.setattr(auto_off, "MAX_SLEEP", 0.002)
    monkeypatch.setattr(auto_off, "RETRY", 0.002)

    async def wait(minutes):
        clock.moment += timedelta(minutes=minutes)
        clock.uptime += minutes * 60
        await asyncio.sleep(0.05)

    return wait


async def set_minutes(hass, minutes, entity_id=NUMBER):
    await call(hass, "number.set_value", entity_id, value=minutes)


async def press(hass, plug):
    await plug.press()
    await until_state(hass, SWITCH, "on" if plug.on else "off")


async def test_each_switch_on_starts_a_new_count(hass, wait, entry, plug):
    await set_minutes(hass, 30)
    await call(hass, "switch.turn_on", SWITCH)
    await wait(20)
    await press(hass, plug)
    await press(hass, plug)
    await wait(29)
    assert plug.on
    await wait(1)
    await until(lambda: not plug.on)


async def test_zero_means_never_and_ends_a_count(hass, wait, entry, plug):
    assert float(hass.states.get(NUMBER).state) == 0
    await press(hass, plug)
    await wait(2000)
    await set_minutes(hass, 30)
    await wait(29)
    await set_minutes(hass, 0)
    await wait(2000)
    assert plug.on
    with pytest.raises(ServiceValidationError):
        await set_minutes(hass, -1)


async def test_new_setting_counts_from_the_switch_on(hass, wait, entry, plug):
    await set_minutes(hass, 60)
    await press(hass, plug)
    await wait(20)
    await set_minutes(hass, 10)
    await until(lambda: not plug.on)


@pytest.mark.parametrize("downtime", [5, 600])
async def test_count_continues_through_a_restart(hass, wait, entry, plug, downtime):
    await set_minutes(hass, 30)
    await press(hass, plug)
    await wait(20)
    await hass.config_entries.async_unload(entry.entry_id)
    await wait(downtime)
    await hass.config_entries.async_setup(entry.entry_id)
    assert float(hass.states.get(NUMBER).state) == 30
    if downtime < 10:
        await wait(4)
        assert plug.on
        await wait(1)
    await until(lambda: not plug.on)


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("days", [-3000, 3000])
async def test_setting_the_clock_does_not_change_a_count(
    hass, clock, wait, entry, plug, days, restarts
):
    await set_minutes(hass, 30)
    await press(hass, plug)
    await wait(20)
    clock.moment += timedelta(days=days)
    await wait(5)
    if restarts:
        await hass.config_entries.async_reload(entry.entry_id)
    await wait(4)
    assert plug.on
    await wait(1)
    await until(lambda: not plug.on)


async def test_count_stored_by_a_fast_clock_starts_again(
    hass, clock, wait, entry, plug
):
    await set_minutes(hass, 30)
    await press(hass, plug)
    await hass.config_entries.async_unload(entry.entry_id)
    clock.moment -= timedelta(days=3000)
    await hass.config_entries.async_setup(entry.entry_id)
    await wait(29)
    assert plug.on
    await wait(1)
    await until(lambda: not plug.on)


async def test_unreachable_plug_goes_off_when_it_returns(
    hass, wait, entry, plug, caplog
):
    await set_minutes(hass, 30)
    await press(hass, plug)
    await plug.stop()
    await wait(600)
    await poll(entry)
    await poll(entry)
    await until_state(hass, SWITCH, "unavailable")
    await plug.start()
    await poll(entry)
    await until(lambda: not plug.on)
    assert caplog.text.count("Auto-off failed") == 1


async def test_plug_behind_a_bridge_counts_from_the_poll_that_sees_it_on(
    hass, wait, socket_enabled
):
    async with OpenWemoSimulator("bridge") as bridge:
        entry = await connect(hass, "open_wemo", bridge)
        lamp = bridge.plugs[LAMP]
        lamp.on = False
        await poll(entry)
        await set_minutes(hass, 5, "number.floor_lamp_auto_off")
        await wait(60)
        lamp.on = True
        await poll(entry)
        await wait(4)
        assert lamp.on
        await wait(1)
        await until(lambda: not lamp.on)
        await hass.config_entries.async_unload(entry.entry_id)
