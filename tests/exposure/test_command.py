"""A reply waits for the command to finish, and reports any failure."""

import asyncio
from unittest.mock import AsyncMock

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.exposure import command
from homeassistant.exceptions import HomeAssistantError
from tests.common import PATIENCE, until
from tests.serve.common import OFF, ON, SUCCESS, complaints
from tests.serve.entities import Light, Switch


async def test_slow_device_is_waited_for(serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"))
    pump.lag = 0.05
    assert await caller.put("Pump", state=ON) == SUCCESS
    assert await caller.state("Pump") == ON


async def test_wait_is_limited_and_no_state_is_made_up(serve_ihost, monkeypatch):
    monkeypatch.setattr(command, "SETTLE_TIMEOUT", 0.01)
    caller = await serve_ihost(pump := Switch("Pump"))
    pump.async_turn_on = lambda: asyncio.sleep(0)
    assert await caller.put("Pump", state=ON) == SUCCESS
    assert await caller.state("Pump") == OFF


@pytest.fixture
async def slow(serve_ihost, monkeypatch):
    """Return a caller, and a pump whose action blocks until `go` is set."""
    monkeypatch.setattr(command, "ACTION_TIMEOUT", 0.01)
    caller = await serve_ihost(pump := Switch("Pump"))
    pump.go = asyncio.Event()
    turn_on = pump.async_turn_on

    async def turn_on_slowly():
        await pump.go.wait()
        await turn_on()

    pump.async_turn_on = turn_on_slowly
    return caller, pump


async def test_slow_action_runs_to_its_end(hass, slow, caplog):
    caller, pump = slow
    reply = await caller.put("Pump", state=ON)
    assert reply["error"] == 110006
    assert "still running" in reply["message"]

    await hass.config_entries.async_reload(caller.entry.entry_id)
    pump.go.set()
    await until(lambda: pump.is_on)
    assert complaints(caplog) == []


async def test_late_failure_is_logged_without_its_text(slow, caplog):
    caller, pump = slow
    await caller.put("Pump", state=ON)
    pump.fault = HomeAssistantError("password=secret")
    pump.go.set()
    [line] = await until(lambda: complaints(caplog))
    assert "switch.pump" in line
    assert "Panel at 127.0.0.1" in line
    assert "secret" not in line


async def test_commands_do_not_pile_up_behind_a_stuck_entity(slow, monkeypatch):
    monkeypatch.setattr(command, "MAX_OVERDUE", 2)
    caller, pump = slow
    replies = [await caller.put("Pump", state=ON) for _ in range(3)]
    assert ["not sent" in reply["message"] for reply in replies] == [False, False, True]

    pump.go.set()
    await until(lambda: pump.is_on)
    assert await caller.put("Pump", state=OFF) == SUCCESS
    assert pump.commands == ["turn_on", "turn_on", "turn_off"]


DIM = {"brightness": {"brightness": 40}}
WARM = {"color-temperature": {"colorTemperature": 10}}
RED = {"color-rgb": {"red": 255, "green": 0, "blue": 0}}


@pytest.fixture
def no_waiting(monkeypatch):
    """Fail a command that has to wait for its entity."""
    monkeypatch.setattr(command, "wait_briefly", AsyncMock(side_effect=AssertionError))


@pytest.mark.parametrize(
    "state", [OFF, OFF | DIM, OFF | RED, {"brightness": {"brightness": 0}}]
)
async def test_light_that_stays_off_is_not_waited_for(serve_ihost, no_waiting, state):
    caller = await serve_ihost(lamp := Light("Lamp"))
    lamp.async_turn_off = AsyncMock()
    assert await caller.put("Lamp", state=state) == SUCCESS
    lamp.async_turn_off.assert_awaited_once()


async def test_value_that_rounds_to_the_present_one_is_not_waited_for(
    serve_ihost, no_waiting
):
    caller = await serve_ihost(lamp := Light("Lamp", is_on=True, brightness=100))
    lamp.async_turn_on = AsyncMock(side_effect=lambda **_: lamp.report())
    assert await caller.put("Lamp", state=DIM) == SUCCESS


async def test_wait_ends_when_a_slow_entity_reports_no_change(serve_ihost, monkeypatch):
    monkeypatch.setattr(command, "SETTLE_TIMEOUT", 3600)
    caller = await serve_ihost(lamp := Light("Lamp", is_on=True, brightness=100))
    lamp.lag = 0.01
    lamp.async_turn_on = AsyncMock(side_effect=lambda **_: lamp.obey("turn_on"))
    assert await asyncio.wait_for(caller.put("Lamp", state=DIM), PATIENCE) == SUCCESS


async def test_switch_that_repeats_its_old_state_is_still_waited_for(serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"))
    pump.lag = 0.05

    async def turn_on():
        pump.report()
        pump.obey("turn_on", is_on=True)

    pump.async_turn_on = turn_on
    await caller.put("Pump", state=ON)
    assert await caller.state("Pump") == ON


@pytest.mark.parametrize("setting", [DIM, WARM, RED, {"brightness": {"brightness": 0}}])
async def test_light_that_is_off_comes_on_with_any_setting(serve_ihost, setting):
    caller = await serve_ihost(lamp := Light("Lamp"))
    assert await caller.put("Lamp", state=ON | setting) == SUCCESS
    assert (lamp.is_on, lamp.commands) == (True, ["turn_on"])


@pytest.mark.parametrize(
    ("fault", "logged"),
    [
        (HomeAssistantError, []),
        (KeyError, ["switch.faulty raised KeyError while handling a caller's command"]),
    ],
)
async def test_failure_does_not_reveal_the_error_message(
    serve_ihost, caplog, fault, logged
):
    caller = await serve_ihost(switch := Switch("Faulty"))
    switch.fault = fault("password=secret")
    for _ in range(2):
        assert await caller.put("Faulty", state=ON, name="New") == {
            "error": 110006,
            "data": {},
            "message": "the entity did not carry out the command",
        }
    assert complaints(caplog) == logged


async def test_unavailable_is_listed_and_refuses_commands(serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump", is_on=True))
    pump.report(available=False)

    assert (await caller.put("Pump", state=OFF))["error"] == 110005
    device = (await caller.devices())["Pump"]
    assert (device["online"], device["state"], pump.commands) == (False, ON, [])
    assert await caller.put("Pump", name="Well") == SUCCESS


async def test_going_unavailable_instead_of_obeying_is_a_failure(serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"))

    async def fail():
        pump.report(available=False)

    pump.async_turn_on = fail
    assert (await caller.put("Pump", state=ON))["error"] == 110005


async def test_caller_who_hangs_up_leaves_nothing_half_done(hass, serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"))
    pump.lag = 0.05
    request = asyncio.create_task(caller.put("Pump", state=ON, name="Well"))
    await until(lambda: pump.commands)
    request.cancel()
    await hass.async_block_till_done()
    assert await caller.state("Well") == ON


async def test_change_shares_its_context_with_the_callers_event(hass, serve_ihost):
    caller = await serve_ihost(Switch("Pump"))
    events = async_capture_events(hass, "gateway_bridge_command")
    await caller.put("Pump", state=ON)

    [event] = events
    assert event.context is hass.states.get("switch.pump").context
    assert event.data == {
        "entity_id": "switch.pump",
        "caller": "Panel at 127.0.0.1",
        "via": "iHost API",
    }


async def test_light_turned_on_at_its_previous_brightness_is_waited_for(serve_ihost):
    caller = await serve_ihost(lamp := Light("Lamp"))
    dim = {"brightness": {"brightness": 40}}
    for state in (dim, OFF):
        assert await caller.put("Lamp", state=state) == SUCCESS
    lamp.lag = 0.05
    assert await caller.put("Lamp", state=dim) == SUCCESS
    assert (await caller.state("Lamp")).items() >= (ON | dim).items()


async def test_entity_that_goes_unavailable_during_the_wait_is_reported_offline(
    hass, serve_ihost
):
    caller = await serve_ihost(pump := Switch("Pump"))

    async def go_unavailable():
        hass.loop.call_soon(hass.states.async_set, pump.entity_id, "unavailable")

    pump.async_turn_on = go_unavailable
    assert (await caller.put("Pump", state=ON))["error"] == 110005
