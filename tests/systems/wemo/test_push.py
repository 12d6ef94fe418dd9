"""Event subscriptions, including plugs that send few events or never answer."""

import pytest

from custom_components.gateway_bridge.protocols.wemo import client, events
from tests.common import call, connect, until, until_state

from .common import poll

LAMP = "switch.reading_lamp"
DIMMER = "light.dining_room"


async def wait_for_polls(plug, times):
    wanted = len(plug.calls("GetBinaryState")) + times
    await until(lambda: len(plug.calls("GetBinaryState")) >= wanted)


async def subscribe(hass, plug):
    entry = await connect(hass, "wemo", plug)
    await until(lambda: plug.events.subscriptions)
    return entry


def percent(hass):
    return round((hass.states.get(DIMMER).attributes["brightness"] or 0) / 2.55)


@pytest.fixture
def no_polls(monkeypatch):
    for name in ("POLL", "PUSHED_POLL"):
        monkeypatch.setattr(client, name, 3600)


async def test_subscription_without_a_first_event_is_kept(
    hass, quick_polls, make_plug, caplog
):
    plug = await make_plug("Socket", rtos=True)
    await subscribe(hass, plug)
    await wait_for_polls(plug, 4)
    assert len(plug.received("SUBSCRIBE")) == len(plug.events.subscriptions) == 1
    assert "it is polled" not in caplog.text
    plug.replies["GetBinaryState"] = {"BinaryState": 0}
    seen = []
    hass.bus.async_listen(
        "state_changed", lambda event: seen.append(event.data["new_state"])
    )
    await plug.press()
    await until(
        lambda: (LAMP, "on") in {(state.entity_id, state.state) for state in seen}
    )


async def test_restart_before_the_first_event_brings_a_new_subscription(
    hass, quick_polls, make_plug
):
    plug = await make_plug("Socket", rtos=True)
    await subscribe(hass, plug)
    await wait_for_polls(plug, 2)
    await plug.events.forget()
    await plug.press()
    await until(lambda: plug.events.subscriptions)


async def test_events_that_never_arrive_are_reported_once(
    hass, quick_polls, make_plug, caplog
):
    plug = await make_plug("Socket")
    plug.events.muted = True
    await subscribe(hass, plug)
    for expected in ("on", "off", "on"):
        await until(lambda: len(plug.events.subscriptions) == 1)
        await wait_for_polls(plug, 3)
        await plug.press()
        await until_state(hass, LAMP, expected)
    assert caplog.text.count("its events do not arrive") == 1


async def test_stalled_plugs_do_not_delay_the_events_of_another(
    hass, no_polls, make_plug
):
    stalled = [await make_plug("Socket", name=name, serial=name) for name in "ABC"]
    for stalled_plug in stalled:
        stalled_plug.events.stalled = True
        await connect(hass, "wemo", stalled_plug)
    plug = await make_plug("Socket")
    try:
        await subscribe(hass, plug)
        await plug.press()
        await until_state(hass, LAMP, "on")
        await call(hass, "switch.turn_on", "switch.a")
        assert stalled[0].on
    finally:
        for stalled_plug in stalled:
            await stalled_plug.stop()


@pytest.mark.parametrize("lifetime", [0, "infinite"])
async def test_subscription_is_renewed(hass, make_plug, monkeypatch, lifetime):
    monkeypatch.setattr(events, "SHORTEST_RENEWAL", 0.02)
    monkeypatch.setattr(events.ServiceSubscription, "default_timeout_seconds", 0)
    plug = await make_plug("Socket", rtos=True)
    plug.events.lifetime = lifetime
    await subscribe(hass, plug)
    [sid] = plug.events.subscriptions
    await until(lambda: len(plug.received("SUBSCRIBE")) > 2)
    assert {request.headers["SID"] for request in plug.received("SUBSCRIBE")[1:]} == {
        sid
    }


async def test_refused_subscription_is_asked_for_again(hass, make_plug, monkeypatch):
    monkeypatch.setattr(events, "FIRST_RETRY", 0.01)
    plug = await make_plug("Socket")
    plug.events.refuse = True
    await connect(hass, "wemo", plug)
    await until(lambda: len(plug.received("SUBSCRIBE")) > 2)
    plug.events.refuse = False
    await until(lambda: plug.events.subscriptions)


async def test_dimmer_v2_shows_the_brightness_in_its_reply(hass, no_polls, make_plug):
    plug = await make_plug("Dimmer", rtos=True)
    plug.events.muted = True
    await subscribe(hass, plug)
    await plug.dim(20)
    plug.faults.add("GetBinaryState")
    await call(hass, "light.turn_on", DIMMER)
    assert percent(hass) == 20


async def test_dimmer_v2_is_read_when_turned_on_at_the_wall(hass, no_polls, make_plug):
    plug = await make_plug("Dimmer", rtos=True)
    await subscribe(hass, plug)
    await plug.dim(20)
    await plug.press()
    await until(lambda: percent(hass) == 20)


async def test_dimmer_v2_is_polled_often_although_it_pushes(
    hass, make_plug, monkeypatch
):
    monkeypatch.setattr(client, "POLL", 0.02)
    monkeypatch.setattr(client, "PUSHED_POLL", 3600)
    plug = await make_plug("Dimmer", rtos=True)
    plug.on = True
    entry = await subscribe(hass, plug)
    await plug.events.send("basicevent", BinaryState=1)
    await poll(entry)
    assert entry.runtime_data.client.diagnostics()["pushed"]
    for level in (20, 70):
        await plug.dim(level)
        await until(lambda level=level: percent(hass) == level)
