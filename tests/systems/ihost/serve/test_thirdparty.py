"""Registering third-party devices, reporting their state, and storing them."""

import asyncio
import json

import pytest

from custom_components.gateway_bridge.protocols.ihost.server import external_store
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component
from tests.common import call, until
from tests.serve.common import OFF, ON, SUCCESS, coming_from, complaints

from .common import accepted, both_versions, full_disk, refusal, reload, revoke_oldest

KETTLE = "switch.kettle"


@both_versions
async def test_device_can_be_registered_updated_and_deleted(
    hass, caller, addon, version, caplog
):
    client = caller.speaking(version)
    stream = await client.listen()
    endpoint = addon.endpoint(tags={"a": 1})
    header = addon.header("DiscoveryRequest")
    event = {"header": header, "payload": {"endpoints": [endpoint]}}

    reply = await addon.post(json={"event": event})

    row = (await client.devices())["Kettle"]
    serial = row["serial_number"]
    addon.serials["kettle"] = serial
    about = {"endpoint": {"serial_number": serial, "third_serial_number": "kettle"}}
    assert reply == {
        "header": header | {"name": "Response"},
        "payload": {"endpoints": [about["endpoint"]]},
    }
    given = {"serial_number": serial, "app_name": "Panel", "online": True}
    assert row == endpoint | given
    assert await stream.next() == ("addDevice", {"payload": row})
    assert hass.states.get(KETTLE).state == "off"

    for _ in range(2):
        assert accepted(await addon.report("kettle", state=ON))
    assert await stream.next() == ("updateDeviceState", about | {"payload": ON})
    assert hass.states.get(KETTLE).state == "on"

    assert accepted(await addon.report("kettle", online=False))
    assert hass.states.get(KETTLE).state == "unavailable"
    assert accepted(
        await addon.report("kettle", "DeviceStatesChangeReport", online=True)
    )
    assert await stream.payloads(2) == [
        ("updateDeviceOnline", {"online": online}) for online in (False, True)
    ]

    assert await client.delete("Kettle") == SUCCESS
    await hass.async_block_till_done()
    assert await stream.next() == ("deleteDevice", about)
    assert hass.states.get(KETTLE) is None
    assert "you registered" in refusal(await addon.report("kettle", state=ON))
    assert complaints(caplog) == []


async def test_registering_again_updates_in_place(hass, caller, addon):
    serial = await addon.register(addon.endpoint(tags={"a": 1}))
    await caller.put("Kettle", name="Tea", tags={"b": 2})

    assert await addon.register(addon.endpoint(state=ON, tags={"a": 3})) == serial
    await reload(hass, caller.entry)
    await addon.register(addon.endpoint(state=ON))
    [row] = (await caller.devices()).values()
    assert (row["name"], row["tags"], row["state"]) == ("Tea", {"a": 3, "b": 2}, ON)

    await addon.register(addon.endpoint(name="Boiler"))
    assert list(await caller.devices()) == ["Boiler"]
    assert hass.states.get(KETTLE).name == "Boiler"


async def test_information_report_adds_and_never_removes(hass, caller, addon):
    await addon.register(addon.endpoint())
    stream = await caller.speaking(2).listen()
    meter = [addon.capability("voltage", "read")]

    assert accepted(await addon.report("kettle", capabilities=meter, tags={"a": 1}))
    await addon.report("kettle", state={"voltage": {"voltage": 23012}})
    await hass.async_block_till_done()

    assert hass.states.get("sensor.kettle_voltage").state == "230.12"
    both = [addon.capability("power"), *meter]
    info = {"name": "Kettle", "tags": {"a": 1}, "capabilities": both}
    assert await stream.payloads(1) == [("updateDeviceInfo", info)]

    assert accepted(await addon.report("kettle", capabilities=[]))
    await hass.async_block_till_done()
    assert hass.states.get(KETTLE).state == "off"

    await addon.register(addon.endpoint(capabilities=meter, state={}))
    await hass.async_block_till_done()
    assert hass.states.get(KETTLE) is None


async def test_invalid_discovery_registers_nothing(caller, addon, caplog):
    good = addon.endpoint("Good")
    power = addon.capability("power")
    addresses = ("", "ftp://127.0.0.1/", "http://a:b@127.0.0.1/", "http://127.0.0.1:0")
    faults = [
        *({name: value} for name in good for value in (None, 5, [5])),
        *({"service_address": address} for address in addresses),
        {"name": " "},
        {"name": "x" * 129},
        {"display_category": "camera"},
        {"capabilities": []},
        {"capabilities": [power] * 257},
        {"capabilities": [power | {"permission": "all"}]},
        {"capabilities": [power | {"name": {}}]},
        {"capabilities": [addon.capability("camera-stream")]},
        {"state": {"power": "on"}},
        {"state": {"power": {"powerState": "toggle"}}},
        {"tags": {"a": "x" * 8192}},
    ]
    for fault in faults:
        assert refusal(await addon.discover(good, addon.endpoint(**fault))), fault
    assert "endpoints" in refusal(await addon.discover())
    with coming_from("192.168.1.9"):
        # A caller on another machine may not give a loopback service address.
        assert "local network" in refusal(await addon.discover(good))
    assert await caller.devices() == {}
    assert complaints(caplog) == []


@both_versions
async def test_invalid_event_is_refused_and_changes_nothing(
    hass, caller, addon, version
):
    serial = await addon.register(addon.endpoint())
    for body in (b"{", b"[]", b"{}", b'{"event": {"header": 1, "endpoint": 2}}'):
        reply = await addon.post(data=body)
        assert refusal(reply)
        assert reply["header"]["message_id"] == ""
        assert reply["header"]["version"] == str(version)
    header = addon.header("DeviceStatesChangeReport")
    endpoint = {"serial_number": serial}
    event = {"header": header, "endpoint": endpoint, "payload": {"state": ON}}
    for fault in (
        {"header": header | {"name": "Hello"}},
        {"header": header | {"version": str(3 - version)}},
        {"header": header | {"name": "DeviceOnlineChangeReport"}},
        {"endpoint": None},
        {"endpoint": {"serial_number": [serial]}},
        {"endpoint": endpoint | {"third_serial_number": "other"}},
        {"payload": {}},
        {"payload": {"state": ON, "online": "no"}},
        {"payload": {"state": {"brightness": {"brightness": 1}}}},
        {"payload": {"state": {"power": {"powerState": 1}}}},
        {"payload": {"state": {"power": {"powerState": "on", "a": "x" * 33000}}}},
    ):
        reply = await addon.post(json={"event": event | fault})
        assert refusal(reply), fault
        assert reply["header"]["message_id"] == header["message_id"]
    assert hass.states.get(KETTLE).state == "off"
    assert accepted(await addon.post(json={"event": event}))


async def test_numbers_of_devices_and_capabilities_are_limited(
    caller, addon, monkeypatch
):
    def inert(number):
        name = f"Unit {number}"
        return addon.endpoint(name, capabilities=[addon.capability("ota")], state={})

    channels = [addon.capability("toggle", name=str(channel)) for channel in range(251)]
    strips = [
        addon.endpoint(f"S{number}", capabilities=channels) for number in range(3)
    ]
    monkeypatch.setattr(external_store, "MAX_CAPABILITIES", 750)
    assert "750" in refusal(await addon.discover(*strips))

    await addon.register(*map(inert, range(500)))
    assert "at most 500" in refusal(await addon.discover(inert(500)))
    await addon.register(inert(0))
    assert len(await caller.devices()) == 500


async def test_only_the_owner_reports(hass, caller, addon):
    serial = await addon.register(addon.endpoint())
    await hass.config_entries.async_reload(caller.entry.entry_id)
    addon.token = (await caller.other(hass, "Panel")).token

    for payload in ({"state": ON}, {"online": False}, {"tags": {"a": 1}}):
        assert "you registered" in refusal(await addon.report("kettle", **payload))
    assert await addon.register(addon.endpoint(state=ON)) != serial
    assert hass.states.get(KETTLE).state == "off"


@pytest.mark.parametrize("by", ["report", "discovery"])
async def test_relinked_app_takes_over_its_revoked_tokens_devices(
    hass, caller, addon, by
):
    serial = await addon.register(addon.endpoint())
    await revoke_oldest(hass, caller.entry)
    assert hass.states.get(KETTLE).state == "unavailable"
    assert (await addon.report("kettle", state=ON))["error"] == 401
    addon.token = (await caller.other(hass)).token
    assert refusal(await addon.report("kettle", state=ON))

    addon.token = (await caller.other(hass, "Panel")).token
    assert refusal(await addon.report("kettle", state={"power": 1}))
    assert hass.states.get(KETTLE).state == "unavailable"
    if by == "report":
        assert accepted(await addon.report("kettle", state=ON))
    else:
        assert await addon.register(addon.endpoint(state=ON)) == serial

    await reload(hass, caller.entry)
    assert hass.states.get(KETTLE).state == "on"


async def test_nameless_clients_are_told_apart_by_address(hass, caller, addon):
    await revoke_oldest(hass, caller.entry)
    addon.token = (await caller.other(hass, "")).token
    await addon.register(addon.endpoint())
    await revoke_oldest(hass, caller.entry)

    with coming_from("127.0.0.2"):
        addon.token = (await caller.other(hass, "")).token
    assert refusal(await addon.report("kettle", state=ON))
    addon.token = (await caller.other(hass, "")).token
    assert accepted(await addon.report("kettle", state=ON))


async def test_states_are_saved_at_once_then_each_minute_and_at_unload(
    hass, caller, addon, hass_storage, monkeypatch
):
    def stored():
        tables = hass_storage[f"gateway_bridge.{caller.entry.entry_id}"]["data"]
        return json.loads(json.dumps(tables))["guests"][serial]["row"]["state"]

    minute = asyncio.Queue()

    async def pause(seconds, sleep=asyncio.sleep):
        await (
            minute.get() if seconds == external_store.SAVE_INTERVAL else sleep(seconds)
        )

    monkeypatch.setattr(asyncio, "sleep", pause)
    serial = await addon.register(addon.endpoint())
    assert stored() == OFF
    await addon.report("kettle", state=ON)
    await until(lambda: stored() == ON)

    await addon.report("kettle", state=OFF)
    await hass.async_block_till_done()
    assert stored() == ON
    minute.put_nowait(None)
    await until(lambda: stored() == OFF)

    await addon.report("kettle", state=ON)
    await reload(hass, caller.entry)
    assert stored() == ON
    await call(hass, "switch.turn_off", KETTLE)
    assert len(addon.directives) == 1


async def test_unsaved_device_is_not_acknowledged(hass, caller, addon):
    await addon.register(addon.endpoint("Old"))
    with full_disk():
        reply = await addon.discover(addon.endpoint())
        assert (await caller.delete("Old"))["error"] == 500
        assert accepted(await addon.report("old", state=ON))
    assert reply["payload"]["type"] == "INTERNAL_ERROR"
    await reload(hass, caller.entry)
    assert hass.states.get(KETTLE) is None
    assert await caller.state("Old") == ON


@pytest.fixture
async def frontend_api(hass):
    """Add the frontend's routes before a test client freezes the router."""
    for domain in ("websocket_api", "config"):
        assert await async_setup_component(hass, domain, {})


async def test_device_deleted_in_home_assistant_stays_deleted(
    hass, frontend_api, hass_ws_client, caller, addon
):
    await addon.register(addon.endpoint())
    device_id = er.async_get(hass).async_get(KETTLE).device_id
    hub = dr.async_get(hass).async_get(device_id).via_device_id
    socket = await hass_ws_client(hass)

    for target, removed in ((hub, False), (device_id, True)):
        await socket.send_json_auto_id(
            {"type": "config/device_registry/remove", "device_id": target}
        )
        reply = await socket.receive_json()
        assert reply["success"] is removed, reply

    await reload(hass, caller.entry)
    assert await caller.devices() == {}
    assert hass.states.get(KETTLE) is None
