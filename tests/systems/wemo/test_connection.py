"""Plugs that change port, go offline or send no events, and unloading them."""

import asyncio
import threading

from aiohttp import web
import pytest
from pywemo import subscribe

from custom_components.gateway_bridge.protocols.wemo import client, connection, events
from homeassistant.config_entries import ConfigEntryState
from tests.common import call, connect, until, until_state
from tests.simulators.wemo import documents

from .common import SWITCH, act, listed, poll, refused


def threads():
    return [
        thread
        for thread in threading.enumerate()
        if thread.name.lower().startswith("wemo")
    ]


async def test_plug_is_found_on_its_new_port(hass, entry, plug, monkeypatch):
    await plug.reboot()
    monkeypatch.setattr(connection, "PORTS", (plug.port,))
    await call(hass, "switch.turn_on", SWITCH)
    assert plug.on
    await until(lambda: entry.data["port"] == plug.port)
    await until(lambda: plug.clock and plug.events.subscriptions)
    await plug.press()
    await until_state(hass, SWITCH, "off")


@pytest.mark.parametrize("silent", [True, False])
async def test_unreachable_plug_fails_without_affecting_another(
    hass, quick_timeouts, entry, plug, make_plug, silent
):
    lamp = await make_plug("Socket")
    await connect(hass, "wemo", lamp)
    plug.silent = silent
    if not silent:
        await plug.stop()
    await call(hass, "switch.turn_on", "switch.reading_lamp")
    with refused("unreachable"):
        await call(hass, "switch.turn_on", SWITCH)
    assert (lamp.on, plug.on) == (True, False)
    plug.silent = False


async def test_command_times_out_and_is_not_sent_late(hass, entry, plug, monkeypatch):
    monkeypatch.setattr(connection, "LIMIT", 0.05)
    plug.delay = 0.2
    plug_connection = connection.WemoConnection("127.0.0.1", plug.port)
    with pytest.raises(connection.UnreachableError):
        await plug_connection.call("basicevent", "SetBinaryState", BinaryState=1)
    await plug_connection.close()
    with pytest.raises(connection.UnreachableError, match="closed"):
        await plug_connection.identify()
    assert not plug.calls("SetBinaryState")
    plug.delay = 0


async def test_reply_that_is_not_xml_is_an_error(hass, entry, monkeypatch):
    monkeypatch.setattr(documents, "reply", lambda *_: web.Response(text="<oops"))
    with refused("invalid_reply"):
        await call(hass, "switch.turn_on", SWITCH)
    assert hass.states.get(SWITCH).state == "off"


async def test_timers_work_on_firmware_without_a_clock(hass, plug, caplog):
    del plug.services["timesync"]
    await connect(hass, "wemo", plug)
    assert (await act(hass, "create_timer", start="07:00"))["timer_id"] == 1
    assert caplog.text.count("its clock cannot be set") == 1


async def test_cancelled_setup_leaves_no_thread(hass, entry, plug):
    await hass.config_entries.async_unload(entry.entry_id)
    plug.delay = 0.05
    before = len(plug.requests)
    setup = asyncio.create_task(hass.config_entries.async_setup(entry.entry_id))
    await until(lambda: len(plug.requests) > before)
    setup.cancel()
    await asyncio.gather(setup, return_exceptions=True)
    assert entry.state is not ConfigEntryState.LOADED
    await until(lambda: not threads())


async def test_plug_is_unavailable_after_two_missed_polls(hass, entry, plug):
    plug.replies["GetInsightParams"] = {}
    await poll(entry)
    assert hass.states.get(SWITCH).state == "off"
    await poll(entry)
    assert hass.states.get(SWITCH).state == "unavailable"


async def test_plug_that_is_offline_at_setup_becomes_available(
    hass, quick_polls, entry, plug
):
    await hass.config_entries.async_unload(entry.entry_id)
    await plug.stop()
    assert await hass.config_entries.async_setup(entry.entry_id)
    assert hass.states.get(SWITCH).state == "unavailable"
    await plug.start()
    await until_state(hass, SWITCH, "off")


async def test_another_plug_at_the_address_gets_no_commands(
    hass, entry, plug, make_plug
):
    await act(hass, "create_timer", start="07:00")
    await plug.stop()
    other_plug = await make_plug(serial="STRANGER", port=plug.port)
    for action, data in (("list_timers", {}), ("create_timer", {"start": "08:00"})):
        with refused("another_gateway"):
            await act(hass, action, **data)
    with refused("another_gateway"):
        await call(hass, "switch.turn_on", SWITCH)
    assert (other_plug.on, other_plug.rules.stores) == (False, 0)


@pytest.mark.parametrize("cause", ["refused", "no port"])
async def test_plug_is_polled_when_subscribing_fails(
    hass, quick_polls, plug, monkeypatch, caplog, cause
):
    def no_port(_):
        raise OSError

    plug.events.refuse = True
    if cause == "no port":
        monkeypatch.setattr(subscribe, "_start_server", no_port)
    await connect(hass, "wemo", plug)
    for state in ("on", "off", "on"):
        await plug.press()
        await until_state(hass, SWITCH, state)
    await until(lambda: "it is polled" in caplog.text)
    assert caplog.text.count("it is polled") == 1


async def test_plug_gets_one_request_at_a_time(hass, entry, plug):
    plug.delay = 0.005
    plug.most_at_once = 0
    await asyncio.gather(
        call(hass, "switch.turn_on", SWITCH), listed(hass), poll(entry)
    )
    assert plug.most_at_once == 1


async def test_clock_is_set_at_setup_and_before_an_edit(hass, plug, caplog):
    await hass.config.async_set_time_zone("Asia/Kolkata")
    await connect(hass, "wemo", plug)
    assert plug.clock["TimeZone"] == 5.5
    del plug.services["timesync"]["TimeSync"]
    await act(hass, "create_timer", start="07:00")
    assert len(plug.calls("TimeSync")) == 2
    assert "its clock cannot be set" in caplog.text


async def test_unload_leaves_no_thread_or_subscription(hass, entry, plug):
    await hass.config_entries.async_unload(entry.entry_id)
    await until(lambda: not threads())
    assert not plug.events.subscriptions


async def test_unload_while_the_listener_starts_leaves_no_thread(hass):
    listener = events.EventListener()
    starting = asyncio.create_task(listener.acquire("plug"))
    await asyncio.sleep(0)
    await asyncio.sleep(0)
    starting.cancel()
    await listener.release("plug")
    await hass.async_block_till_done()
    await until(lambda: not threads())


@pytest.mark.parametrize("patience", [30, 0])
async def test_unload_waits_a_limited_time_for_an_edit(
    hass, entry, plug, monkeypatch, patience
):
    monkeypatch.setattr(client, "EDIT_PATIENCE", patience)
    plug.delay = 0.05
    edit = asyncio.create_task(act(hass, "create_timer", start="07:00"))
    await until(lambda: len(plug.calls("TimeSync")) == 2)
    await hass.config_entries.async_unload(entry.entry_id)
    if patience:
        assert (await edit)["timer_id"] == plug.rules.stores == 1
    else:
        with refused("unreachable"):
            await edit
