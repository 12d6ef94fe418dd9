"""The event stream, and what happens when it or the gateway goes away."""

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.protocols.ihost import client
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
from tests.common import call, connect_ihost, until, until_state
from tests.simulators.ihost import cap, device, plugs

from .common import (
    connect,
    is_streaming,
    poll,
    reload,
    rows,
    until_attributes,
    until_reauth,
)

PLUG = "switch.coffee_maker"
OFF = {"power": {"powerState": "off"}}


def registered(hass, entry, serial):
    return dr.async_get(hass).async_get_device_by_identifier(
        (DOMAIN, f"{entry.unique_id}_{serial}"), entry.entry_id
    )


@pytest.mark.parametrize("version", [1, 2])
async def test_events_add_update_rename_and_remove_a_device(hass, ihost, version):
    ihost.version = version
    entry = await connect(hass, ihost)

    await ihost.add_device(device("lamp", "plug", cap("power", "on")))
    await until_state(hass, "switch.lamp", "on")
    await ihost.report("lamp", OFF)
    await until_state(hass, "switch.lamp", "off")
    await ihost.set_online("lamp", False)
    await until_state(hass, "switch.lamp", "unavailable")
    await ihost.set_online("lamp", True)
    await until_state(hass, "switch.lamp", "off")
    await ihost.rename("lamp", "Heater")
    await until_attributes(hass, "switch.lamp", friendly_name="Heater")
    await ihost.remove_device("lamp")
    await until(lambda: not hass.states.get("switch.lamp"))
    assert not registered(hass, entry, "lamp")
    assert len(ihost.received("GET", "/sse/bridge")) == 1


async def test_events_change_labels_and_add_capabilities(hass, ihost):
    await connect(hass, ihost, "switch-1")
    await ihost.update_info("switch-1", tags={"toggle": {"1": "Spots", "2": "Stairs"}})
    await until_attributes(
        hass, "switch.hall_switch_ceiling", friendly_name="Hall switch Spots"
    )
    capabilities = [cap("toggle", name="1")[0], cap("voltage")[0]]
    await ihost.update_info("switch-1", capabilities=capabilities)
    await until_state(hass, "sensor.hall_switch_voltage", "unknown")
    assert hass.states.get("switch.hall_switch_stairs")
    ihost.drop_streams()  # Only the whole list removes a capability.
    await until(lambda: not hass.states.get("switch.hall_switch_stairs"))


async def test_one_event_writes_one_device(hass, ihost):
    await connect(hass, ihost, *plugs(30))
    before = {state.entity_id: state.last_reported for state in hass.states.async_all()}
    requests = len(ihost.requests)
    await ihost.report("plug-7", {"power": {"powerState": "on"}})
    await until_state(hass, "switch.plug_7", "on")
    written = [
        state.entity_id
        for state in hass.states.async_all()
        if state.last_reported != before[state.entity_id]
    ]
    assert written == ["switch.plug_7"]
    assert len(ihost.requests) == requests


async def test_a_reading_writes_only_its_own_entity(hass, ihost):
    parts = cap("power", "on"), cap("voltage", 23000), cap("electric-power", 0)
    await connect(hass, ihost, device("meter", "plug", *parts, name="Meter"))
    before = {state.entity_id: state.last_reported for state in hass.states.async_all()}
    await ihost.report("meter", {"electric-power": {"electric-power": 500}})
    await until_state(hass, "sensor.meter_power", "5.0")
    assert [
        state.entity_id
        for state in hass.states.async_all()
        if state.last_reported != before[state.entity_id]
    ] == ["sensor.meter_power"]


async def test_bad_events_do_not_end_the_stream(hass, ihost, caplog):
    await connect(hass, ihost, "plug-1")
    plug = b'{"endpoint": {"serial_number": "plug-1"}, "payload": %b}'
    bodies = [
        b"{",
        b"\xff",
        b"[]",
        b"null",
        b'{"endpoint": 1}',
        b'{"endpoint": {"serial_number": "x"}}',
    ]
    bodies += [
        plug % payload for payload in (b"null", b"[1]", b'{"online": 0, "name": null}')
    ]
    for name in (
        b"addDevice",
        b"updateDeviceState",
        b"updateDeviceOnline",
        b"updateDeviceInfo",
        b"new",
    ):
        for body in bodies:
            await ihost.send_raw(b"event: device#v2#%b\ndata: %b\n\n" % (name, body))
    await ihost.report("plug-1", OFF)
    await until_state(hass, PLUG, "off")
    assert len(ihost.received("GET", "/sse/bridge")) == 1
    assert caplog.text.count("without a usable serial number") == 1


async def test_malformed_rows_do_not_affect_other_devices(hass, ihost):
    ihost.devices |= {
        "a": {"name": "No serial"},
        "b": {
            "serial_number": "b",
            "capabilities": [None, 1, {"capability": []}],
            "state": 1,
        },
        "c": device("cut", "plug", cap("power", "on"), name="Lamp \ud83d"),
    }
    await connect_ihost(hass, ihost)
    assert hass.states.get(PLUG).state == "on"
    assert hass.states.get("switch.lamp").name == "Lamp \ufffd"


async def test_changes_during_an_outage_are_read_afterwards(hass, ihost):
    entry = await connect(hass, ihost, "plug-1", "light-1")
    await ihost.stop()
    await until_state(hass, PLUG, "unavailable")
    await ihost.report("plug-1", OFF)
    await ihost.remove_device("light-1")
    await ihost.start()
    await until_state(hass, PLUG, "off")
    assert not registered(hass, entry, "light-1")


async def test_a_silent_stream_is_reopened(hass, ihost, monkeypatch):
    monkeypatch.setattr(client, "SILENCE", 0.05)
    ihost.keep_alive = 0.005
    await connect(hass, ihost, "plug-1")
    ihost.silence_streams()
    await ihost.report("plug-1", OFF)
    await until_state(hass, PLUG, "off")


async def test_a_restart_between_polls_reopens_the_stream(hass, ihost):
    entry = await connect(hass, ihost, "plug-1")
    ihost.silence_streams()
    await ihost.report("plug-1", OFF)
    ihost.fail_next(500, suffix="/runtime")
    await poll(entry)
    assert is_streaming(entry)
    assert hass.states.get("sensor.ihost_started").state == "unknown"

    ihost.runtime["power_up_time"] = "2026-02-01T00:00:00.000Z"
    await poll(entry)
    await until_state(hass, PLUG, "off")


async def test_devices_work_on_firmware_without_health_readings(hass, ihost):
    ihost.missing.add("/bridge/runtime")
    await connect(hass, ihost, "plug-1")
    assert hass.states.get(PLUG).state == "on"
    assert not hass.states.get("sensor.ihost_cpu_usage")


async def test_commands_show_without_a_stream(hass, ihost):
    entry = await connect(hass, ihost, "plug-1")
    ihost.missing.add("/sse/bridge")
    ihost.drop_streams()
    await until(lambda: not is_streaming(entry))
    await call(hass, "switch.turn_off", PLUG)
    assert hass.states.get(PLUG).state == "off"


async def test_an_empty_list_removes_nothing(hass, ihost):
    await connect(hass, ihost, "plug-1")
    devices = ihost.devices
    ihost.devices = {}
    ihost.drop_streams()
    await until_state(hass, PLUG, "unavailable")
    ihost.devices = devices
    await ihost.set_online("plug-1", True)
    await until_state(hass, PLUG, "on")


async def test_a_reply_without_a_list_removes_nothing(hass, ihost, caplog):
    await connect(hass, ihost, "plug-1")
    for _ in range(2):
        ihost.fail_next(0, "success", suffix="/devices")
    ihost.drop_streams()
    await until(lambda: "has no device list" in caplog.text)
    await ihost.report("plug-1", OFF)
    await until_state(hass, PLUG, "off")


async def test_a_revoked_token_stops_the_stream_and_starts_reauth(hass, ihost):
    entry = await connect(hass, ihost, "plug-1")
    ihost.tokens.clear()
    ihost.drop_streams()
    await until_reauth(hass, entry)
    await hass.async_block_till_done(wait_background_tasks=True)
    assert hass.states.get(PLUG).state == "unavailable"


async def test_another_gateway_never_sees_the_token(hass, ihost):
    entry = await connect(hass, ihost, "plug-1")
    await ihost.stop()
    ihost.mac = "00:00:5e:00:53:02"
    ihost.requests.clear()
    await ihost.start()
    await until(lambda: len(ihost.requests) > 2)
    assert hass.states.get(PLUG).state == "unavailable"
    assert entry.data["token"] not in repr(ihost.requests)


async def test_upgrade_keeps_every_id(hass, ihost):
    ihost.version = 1
    entry = await connect_ihost(hass, ihost)
    ids = {(row.id, row.entity_id, row.unique_id) for row in rows(hass, entry)}
    states = {state.entity_id: state.state for state in hass.states.async_all()}

    ihost.version = 2
    await until_state(hass, "sensor.washing_machine_energy", "0.0")
    await until(lambda: is_streaming(entry))
    await reload(hass, entry)
    assert ids < {(row.id, row.entity_id, row.unique_id) for row in rows(hass, entry)}
    assert {
        entity_id: hass.states.get(entity_id).state for entity_id in states
    } == states
    assert registered(hass, entry, "hub").sw_version == ihost.firmware


async def test_deleting_a_device_never_unpairs_it(hass, ihost, hass_ws_client):
    assert await async_setup_component(hass, "config", {})
    entry = await connect(hass, ihost, "plug-1", "odd-offline")
    socket = await hass_ws_client(hass)
    for serial, allowed in (("plug-1", False), ("odd-offline", True)):
        reply = await socket.remove_device(registered(hass, entry, serial).id)
        assert reply["success"] is allowed
    assert not ihost.received("DELETE")
    await ihost.set_online("odd-offline", True)
    await until_state(hass, "switch.odd_offline", "on")


async def test_unload_closes_the_stream_and_setup_retries_while_offline(hass, ihost):
    entry = await connect(hass, ihost, "plug-1")
    assert await hass.config_entries.async_unload(entry.entry_id)
    await until(lambda: not ihost.streams)
    await ihost.stop()
    await hass.config_entries.async_setup(entry.entry_id)
    assert entry.state is ConfigEntryState.SETUP_RETRY
