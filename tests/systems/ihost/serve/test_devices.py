"""Listing, updating and deleting the served devices."""

from unittest.mock import ANY, patch

import pytest

from custom_components.gateway_bridge.protocols.ihost import wire
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.device_registry import DeviceInfo
from tests.common import set_options
from tests.serve.common import OFF, ON, SUCCESS
from tests.serve.entities import Switch


async def test_list_has_the_documented_fields(serve_ihost):
    hardware = DeviceInfo(
        name="Kettle",
        identifiers={("fake", "1")},
        manufacturer="Acme",
        model="P1",
        sw_version="1.2",
    )
    caller = await serve_ihost(
        Switch("Kettle", device_class="outlet", device_info=hardware), Switch("Pump")
    )
    common = {
        "serial_number": ANY,
        "capabilities": [{"capability": "power", "permission": "readWrite"}],
        "state": OFF,
        "tags": {},
        "online": True,
    }
    assert list((await caller.devices()).values()) == [
        common
        | {"name": "Kettle", "display_category": "plug"}
        | {"manufacturer": "Acme", "model": "P1", "firmware_version": "1.2"},
        common
        | {"name": "Pump", "display_category": "switch"}
        | {"manufacturer": "Home Assistant", "model": "switch", "firmware_version": ""},
    ]


async def test_toggle_inverts_the_power_state(serve_ihost):
    caller = await serve_ihost(Switch("Pump"))
    for expected in (ON, OFF):
        await caller.put("Pump", state={"power": {"powerState": "toggle"}})
        assert await caller.state("Pump") == expected


async def test_name_and_tags_are_stored_without_renaming_the_entity(hass, serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"))
    assert await caller.put("Pump", name="Pömp 泵", tags={"a": 1, "b": {}}) == SUCCESS
    assert await caller.put("Pömp 泵", tags={"b": 2}, state=ON, name=None) == SUCCESS
    assert hass.states.get(pump.entity_id).name == "Pump"

    er.async_get(hass).async_update_entity(pump.entity_id, name="Well")
    await hass.config_entries.async_reload(caller.entry.entry_id)

    device = (await caller.devices())["Pömp 泵"]
    assert (device["tags"], device["state"]) == ({"a": 1, "b": 2}, ON)


async def test_tags_distinguish_numbers_from_booleans(serve_ihost):
    caller = await serve_ihost(Switch("Pump"))
    for value in (1, True, 0, False):
        await caller.put("Pump", tags={"a": value})
        assert (await caller.devices())["Pump"]["tags"]["a"] is value


async def test_total_size_of_tags_is_limited(serve_ihost):
    caller = await serve_ihost(Switch("Pump"))
    assert await caller.put("Pump", tags={"a": "x" * 5000}) == SUCCESS
    assert (await caller.put("Pump", tags={"b": "x" * 5000}))["error"] == 400
    assert list((await caller.devices())["Pump"]["tags"]) == ["a"]


@pytest.mark.parametrize("body", [{}, {"state": {}}, {"name": None}, {"name": "Pump"}])
async def test_update_without_changes_succeeds(serve_ihost, body):
    caller = await serve_ihost(pump := Switch("Pump"))
    assert await caller.put("Pump", **body) == SUCCESS
    assert not pump.commands


async def test_delete_only_withdraws_and_can_be_undone(hass, serve_ihost):
    caller = await serve_ihost(Switch("Pump"), Switch("Kettle"))
    serial = await caller.serial("Pump")

    assert await caller.delete("Pump") == SUCCESS

    assert list(await caller.devices()) == ["Kettle"]
    assert (await caller.request("DELETE", f"devices/{serial}"))["error"] == 110000
    assert hass.states.get("switch.pump").state == "off"
    assert caller.entry.options["exclude_entities"] == ["switch.pump"]

    await set_options(hass, caller.entry, entities=["switch.pump"])
    await hass.config_entries.async_reload(caller.entry.entry_id)
    assert await caller.serial("Pump") == serial


@pytest.mark.parametrize("method", ["PUT", "DELETE"])
async def test_unexposed_entity_gets_the_same_error_as_an_unknown_one(
    hass, serve_ihost, method
):
    caller = await serve_ihost(pump := Switch("Pump"))
    serial = await caller.serial("Pump")
    await set_options(hass, caller.entry)

    for name in (serial, "switch.pump", "never", "%00", "a%2Fb"):
        assert await caller.request(method, f"devices/{name}", {"state": ON}) == {
            "error": 110000,
            "data": {},
            "message": "no such device",
        }
    assert not pump.commands


async def test_only_the_changed_row_is_encoded_again(hass, serve_ihost):
    switches = [Switch(f"S{number}") for number in range(30)]
    caller = await serve_ihost(*switches)
    await caller.devices()

    with patch.object(wire, "write_device", wraps=wire.write_device) as write:
        await caller.devices()
        assert write.call_count == 0
        switches[7].report(is_on=True)
        await hass.async_block_till_done()
        assert await caller.state("S7") == ON
        assert write.call_count == 1
