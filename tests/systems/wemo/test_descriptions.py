"""UPnP descriptions that are incomplete, malformed, or at an unusual path."""

import logging
from types import SimpleNamespace

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.protocols.wemo import connection, discovery
from tests.common import call, connect, created, start_flow, submit, until, until_state
from tests.simulators.wemo.spoilers import cut_after, replace, stall, status

from .common import POWER, SWITCH, act, announce, listed, poll, refused

PLACEHOLDER = "uuid:Lightswitch-1_0-1234567890123"
FLAWS = {
    "cut at the end": ("/setup.xml", cut_after("</serviceList></dev")),
    "cut in the services": ("/setup.xml", cut_after("/upnp/control/timesy")),
    "cut after the UDN": ("/setup.xml", cut_after("</UDN><mac")),
    "connection cut": ("/setup.xml", cut_after("</UDN>", admit=True)),
    "no services": ("/setup.xml", replace("serviceList", "other")),
    "no rules list": ("/rulesservice.xml", status(404)),
    "no switching list": ("/eventservice.xml", status(500)),
    "cut list": ("/insightservice.xml", cut_after("<name>GetIns")),
    "stalled list": ("/timesyncservice.xml", stall),
}


@pytest.mark.parametrize(("path", "spoil"), FLAWS.values(), ids=list(FLAWS))
async def test_plug_with_a_flawed_description_works_fully(
    hass, quick_timeouts, plug, path, spoil
):
    plug.spoiled[path] = spoil
    await connect(hass, "wemo", plug)
    await call(hass, "switch.turn_on", SWITCH)
    assert plug.on
    await until_state(hass, POWER, "60.0")
    await act(hass, "create_timer", start="07:00")
    assert plug.rules.stores == 1
    assert plug.clock
    await until(lambda: len(plug.events.subscriptions) == 2)


async def test_description_cut_later_keeps_what_was_known(hass, entry, plug):
    before = dict(entry.data)
    plug.spoiled["/setup.xml"] = cut_after("<firmwareVersion>WeMo")
    assert await listed(hass) == []
    await poll(entry)
    await call(hass, "switch.turn_on", SWITCH)
    assert plug.on
    assert entry.data == before


@pytest.mark.parametrize("spoil", [cut_after("<UDN>uuid:Ins"), status(500)])
async def test_unreadable_description_stops_timer_edits_but_not_switching(
    hass, entry, plug, spoil
):
    plug.spoiled["/setup.xml"] = spoil
    with refused("not_wemo"):
        await act(hass, "create_timer", start="07:00")
    await call(hass, "switch.turn_on", SWITCH)
    assert plug.on


async def test_cut_description_of_another_plug_is_not_taken_for_ours(
    hass, entry, plug, make_plug
):
    await plug.stop()
    await poll(entry)
    other_plug = await make_plug(serial=f"{plug.serial}X", port=plug.port)
    other_plug.spoiled["/setup.xml"] = cut_after(f"<UDN>{plug.udn}")
    with refused("not_wemo"):
        await call(hass, "switch.turn_on", SWITCH)
    assert not other_plug.on


@pytest.fixture
def make_old_switch(make_plug):
    async def make(serial, others=None):
        switch = await make_plug("LightSwitch", name=serial, serial=serial)
        switch.setup_path = "/Lightsetup.xml"
        switch.other_descriptions = (
            {"/setup.xml": PLACEHOLDER} if others is None else others
        )
        return switch

    return make


async def paste(hass, text):
    return await submit(hass, await start_flow(hass, "wemo"), host=text)


async def test_path_of_a_url_is_kept(hass, make_old_switch, monkeypatch):
    first = await make_old_switch("A")
    second = await make_old_switch("B")
    pasted = await created(hass, await paste(hass, f" {first.setup_url} "))
    found = await created(
        hass, await submit(hass, await announce(hass, second.setup_url))
    )
    assert (pasted.unique_id, found.unique_id) == (first.udn, second.udn)
    await first.reboot()
    monkeypatch.setattr(connection, "PORTS", (first.port,))
    await hass.config_entries.async_reload(pasted.entry_id)
    await call(hass, "switch.turn_on", "switch.a")
    assert (first.on, second.on) == (True, False)
    step = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": "reconfigure", "entry_id": found.entry_id}
    )
    step = await submit(hass, step, host=second.address)
    assert step["reason"] == "reconfigure_successful"
    await hass.async_block_till_done()


async def test_scan_keeps_the_path(make_old_switch, monkeypatch):
    switch = await make_old_switch("A")
    answers = [SimpleNamespace(location=switch.setup_url)]
    monkeypatch.setattr(discovery.ssdp, "scan", lambda **_: answers)
    assert [found.udn for found in await discovery.scan(1)] == [switch.udn]


async def test_old_switch_is_found_by_its_address_alone(hass, make_old_switch):
    switch = await make_old_switch("A", others={})
    assert (await connect(hass, "wemo", switch)).unique_id == switch.udn


async def test_switch_with_two_descriptions_is_added_once(hass, make_old_switch):
    switch = await make_old_switch("A")
    assert (await connect(hass, "wemo", switch)).unique_id == PLACEHOLDER
    assert (await announce(hass, switch.setup_url))["reason"] == "already_configured"
    assert (await paste(hass, switch.setup_url))["reason"] == "already_configured"


async def test_new_plug_at_a_known_address_can_be_added(hass, entry, plug, make_plug):
    await plug.stop()
    new = await make_plug("Socket", port=plug.port)
    assert (await connect(hass, "wemo", new)).unique_id == new.udn


@pytest.mark.parametrize("page", ["/pluginpres.html", "/eventservice.xml", "/"])
async def test_url_of_another_page_finds_the_plug(hass, plug, page):
    entry = await created(hass, await paste(hass, plug.url + page))
    assert entry.unique_id == plug.udn


async def test_plugs_with_one_name_get_different_titles(hass, make_plug):
    plugs = [
        await make_plug("Socket", name="Wemo Mini", serial=serial) for serial in "AB"
    ]
    titles = [(await connect(hass, "wemo", plug)).title for plug in plugs]
    assert titles == ["Wemo Mini", "Wemo Mini (B)"]


async def test_line_breaks_from_a_plug_do_not_reach_the_log(hass, make_plug, caplog):
    caplog.set_level(logging.INFO)
    plug = await make_plug(name="Washing\nERROR forged\u2028line")
    plug.rules.add("Mornings")
    plug.rules.execute('CREATE TABLE "x\nERROR forged"(a)')
    plug.rules.replace_bytes(b"(a)", b"(a(")
    entry = await connect(hass, "wemo", plug)
    await plug.stop()
    await poll(entry)
    await make_plug(name="Other\nERROR forged", serial="OTHER", port=plug.port)
    await poll(entry)
    forged = [message for message in caplog.messages if "forged" in message]
    assert any("cannot be read" in message for message in forged)
    assert any("it is Other" in message for message in forged)
    assert [message for message in forged if len(message.splitlines()) > 1] == []
