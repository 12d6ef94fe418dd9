"""The alarm's events, the triggered state, and a siren that rings until stopped."""

from datetime import timedelta

import pytest
from pytest_homeassistant_custom_component.common import (
    async_capture_events,
    async_fire_time_changed,
)

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util
from tests.common import call, until_state

from .common import connect, poll, until_attributes

PANEL = "alarm_control_panel.ihost_security"
EVENT = "event.ihost_alarm"
SIREN = "siren.ihost_speaker"


@pytest.fixture
async def triggered(hass, ihost):
    await ihost.arm("away_mode")
    entry = await connect(hass, ihost)
    await ihost.trigger_alarm()
    await until_state(hass, PANEL, "triggered")
    return entry


async def test_each_event_is_passed_on_with_its_raw_value(hass, ihost):
    await connect(hass, ihost)
    changes = async_capture_events(hass, EVENT_STATE_CHANGED)
    for value in ("arming", "arming", 2, None, {"zone": 1}, "x" * 999, "last"):
        await ihost.trigger_alarm(value)
    await until_attributes(hass, EVENT, value="last")
    await hass.async_block_till_done()
    states = [change.data["new_state"] for change in changes]
    assert {state.entity_id for state in states} == {EVENT}
    assert [state.attributes["value"] for state in states] == [
        *("arming", "arming", 2, None, '{"zone": 1}', "x" * 255, "last")
    ]


async def test_triggered_lasts_until_the_next_alarm_event(hass, ihost, triggered):
    await poll(triggered)
    assert hass.states.get(PANEL).state == "triggered"
    await ihost.trigger_alarm("anything else")
    await until_state(hass, PANEL, "armed_away")


async def test_disarming_in_the_console_ends_triggered(hass, ihost, triggered):
    await ihost.arm(None)
    await until_state(hass, PANEL, "disarmed")


async def test_disarming_ends_triggered_without_an_event(hass, ihost, triggered):
    ihost.silence_streams()
    await call(hass, "alarm_control_panel.alarm_disarm", PANEL)
    assert hass.states.get(PANEL).state == "disarmed"


async def test_turning_the_siren_off_ends_triggered(hass, ihost, triggered):
    ihost.silence_streams()
    await call(hass, "siren.turn_off", SIREN)
    assert hass.states.get(PANEL).state == "armed_away"


async def test_restart_of_the_gateway_ends_triggered(hass, ihost, triggered):
    ihost.runtime["power_up_time"] = "2026-02-01T00:00:00.000Z"
    await poll(triggered)
    await until_state(hass, PANEL, "armed_away")


async def test_alarm_while_disarmed_is_shown(hass, ihost):
    entry = await connect(hass, ihost)
    await ihost.trigger_alarm("ALARMING")
    await until_state(hass, PANEL, "triggered")
    await poll(entry)
    assert hass.states.get(PANEL).state == "triggered"


@pytest.mark.parametrize(
    "stop", [("siren.turn_off", SIREN), ("alarm_control_panel.alarm_disarm", PANEL)]
)
async def test_siren_rings_until_stopped(hass, ihost, version, stop):
    await connect(hass, ihost)
    await call(hass, "siren.turn_on", SIREN)
    await call(hass, "play_sound", SIREN, sound="alarm1", duration=-1)
    assert ihost.played[-1]["countdown"] == -1
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=10))
    await hass.async_block_till_done()
    assert hass.states.get(SIREN).state == "on"

    await call(hass, *stop)
    assert (hass.states.get(SIREN).state, ihost.alarms_cancelled) == ("off", 1)


async def test_siren_stays_on_if_the_gateway_does_not_stop_it(hass, ihost):
    ihost.has_security = False
    await connect(hass, ihost)
    await call(hass, "play_sound", SIREN, sound="alarm1", duration=-1)
    ihost.fail_next(500, "speaker busy", suffix="/speaker")
    with pytest.raises(HomeAssistantError, match="speaker busy"):
        await call(hass, "siren.turn_off", SIREN)
    assert hass.states.get(SIREN).state == "on"
    await call(hass, "siren.turn_off", SIREN)
    assert hass.states.get(SIREN).state == "off"
