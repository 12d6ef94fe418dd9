"""A command is waited for, and a failure is never called a success."""

import asyncio

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.serve import command
from homeassistant.exceptions import HomeAssistantError
from tests.common import until

from .common import OFF, ON, SUCCESS, complaints
from .entities import Light, Switch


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


async def test_hanging_action_fails(serve_ihost, monkeypatch):
    monkeypatch.setattr(command, "ACTION_TIMEOUT", 0.01)
    caller = await serve_ihost(pump := Switch("Pump"))
    pump.async_turn_on = asyncio.Event().wait
    assert (await caller.put("Pump", state=ON))["error"] == 110006


@pytest.mark.parametrize(
    ("fault", "logged"),
    [
        (HomeAssistantError, []),
        (KeyError, ["switch.faulty raised KeyError on a served command"]),
    ],
)
async def test_failure_gives_nothing_away(serve_ihost, caplog, fault, logged):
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


async def test_a_light_is_waited_for_at_the_brightness_that_it_had(serve_ihost):
    caller = await serve_ihost(lamp := Light("Lamp"))
    dim = {"brightness": {"brightness": 40}}
    for state in (dim, OFF):
        assert await caller.put("Lamp", state=state) == SUCCESS
    lamp.lag = 0.05
    assert await caller.put("Lamp", state=dim) == SUCCESS
    assert (await caller.state("Lamp")).items() >= (ON | dim).items()


async def test_a_device_that_goes_away_while_it_is_waited_for(hass, serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"))

    async def vanish():
        hass.loop.call_soon(hass.states.async_set, pump.entity_id, "unavailable")

    pump.async_turn_on = vanish
    assert (await caller.put("Pump", state=ON))["error"] == 110005
