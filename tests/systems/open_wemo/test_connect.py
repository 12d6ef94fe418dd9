"""The plugs of a bridge as entities, in both of its dialects."""

import asyncio

from aiohttp import web
import pytest

from custom_components.gateway_bridge.diagnostics import (
    async_get_config_entry_diagnostics,
)
from custom_components.gateway_bridge.model import WRITABLE, Key, Kind, UnsupportedError
from custom_components.gateway_bridge.protocols.wemo_common import insight
from homeassistant.exceptions import HomeAssistantError
from tests.common import call, connect
from tests.simulators.open_wemo import LAMP, PORCH, WASHER, Plug

from .common import poll


def states(hass, *entity_ids):
    return [
        hass.states.get(entity_id).state.removesuffix(".0") for entity_id in entity_ids
    ]


async def test_each_plug_gets_its_entities(hass, bridge):
    await connect(hass, "open_wemo", bridge)

    expected = {
        "switch.washer": "on",
        "switch.floor_lamp": "off",
        "switch.porch": "on",
        "light.landing": "off",
        "binary_sensor.hall_motion_motion": "off",
        "switch.shed_heater": "unavailable",
        "sensor.washer_status": "standby",
        "sensor.washer_power": "2.5",
        "sensor.washer_energy": "12",
        "sensor.washer_energy_today": "0.5",
        "number.washer_standby_threshold": "8",
    }
    assert states(hass, *expected) == list(expected.values())


async def test_diagnostics_describe_each_plug(hass, bridge):
    row = {"id": "uuid:Maker-1_0-1", "deviceType": "Maker", "state": "pulse"}
    row |= {"host": "192.0.2.77", "pin": "hunter2"}
    bridge.replies["/api/devices"] = lambda: web.json_response({"devices": [row]})
    entry = await connect(hass, "open_wemo", bridge)

    report = await async_get_config_entry_diagnostics(hass, entry)

    assert report["gateway"]["plugs"] == {
        "1": {"deviceType": "Maker", "state": "pulse"}
        | {"id": "str", "host": "str", "pin": "str"}
    }


async def test_commands_switch_a_plug_and_set_its_threshold(hass, bridge):
    await connect(hass, "open_wemo", bridge)
    washer = bridge.plugs[WASHER]

    await call(hass, "switch.turn_off", "switch.washer")
    assert states(hass, "switch.washer", "sensor.washer_power") == ["off", "0"]
    await call(hass, "switch.turn_on", "switch.washer")
    assert (washer.on, *states(hass, "switch.washer")) == (True, "on")
    await call(hass, "number.set_value", "number.washer_standby_threshold", value=1.5)
    assert washer.threshold == 1.5
    await call(hass, "button.press", hass.states.async_entity_ids("button")[0])
    assert washer.threshold == 8
    assert states(hass, "number.washer_standby_threshold") == ["8"]


async def test_writable_kind_without_a_command_is_refused(hass, bridge, monkeypatch):
    key = Key(Kind.MOTION)
    monkeypatch.setattr(insight, "capabilities", lambda: {key: WRITABLE})
    client = (await connect(hass, "open_wemo", bridge)).runtime_data.client
    [washer] = (device for device in client.devices.values() if device.name == "Washer")

    with pytest.raises(UnsupportedError, match="cannot set"):
        await client.set(washer.id, {key: True})

    assert not bridge.received("POST")


@pytest.mark.parametrize("fault", [{"online": False}, {"failing": {"soap"}}])
async def test_failing_plug_does_not_affect_the_others(hass, bridge, fault):
    entry = await connect(hass, "open_wemo", bridge)
    vars(bridge.plugs[WASHER]).update(fault)

    with pytest.raises(HomeAssistantError):
        await call(hass, "switch.turn_off", "switch.washer")
    assert states(hass, "switch.washer") == ["on"]
    await poll(hass, entry)
    assert states(hass, "switch.washer", "switch.porch") == ["unavailable", "on"]


async def test_entities_follow_the_list_after_an_outage(hass, bridge):
    entry = await connect(hass, "open_wemo", bridge)

    await bridge.stop()
    await poll(hass, entry)
    assert states(hass, "switch.porch") == ["unavailable"]

    del bridge.plugs[LAMP]
    bridge.add(Plug("a/b c?", "Kettle", host="192.0.2.20"))
    await bridge.start()
    await poll(hass, entry)
    await call(hass, "switch.turn_on", "switch.kettle")
    assert bridge.plugs["a/b c?"].on
    assert hass.states.get("switch.floor_lamp") is None

    bridge.plugs.clear()
    await poll(hass, entry)
    assert states(hass, "switch.porch") == ["unavailable"]


async def test_plug_listed_twice_is_added_once(hass, bridge):
    bridge.add(Plug(f"uuid:Lightswitch-1_0-{PORCH}", "Twin", online=False))
    bridge.add(Plug("manual:192.0.2.13:49153", "Twin", host="192.0.2.13"))

    await connect(hass, "open_wemo", bridge)

    assert hass.states.get("switch.twin") is None
    assert states(hass, "switch.porch") == ["on"]


async def test_invalid_reading_causes_no_energy_spike(hass, bridge):
    entry = await connect(hass, "open_wemo", bridge)

    for kwh, shown in ((0, "12"), (9000, "12"), (12.005, "12.005")):
        bridge.plugs[WASHER].total_kwh = kwh
        await poll(hass, entry)
        assert states(hass, "sensor.washer_energy") == [shown]


@pytest.mark.parametrize(
    ("path", "status", "expected"),
    [
        ("/api", 200, ["on", "2.5"]),
        ("/api/devices", 200, ["unavailable", "unavailable"]),
        ("/api/devices", 404, ["unavailable", "unavailable"]),
        ("/api/devices", 502, ["unavailable", "unavailable"]),
        (f"/api/devices/{WASHER}/insight", 502, ["on", "unknown"]),
    ],
)
async def test_html_reply_affects_only_what_it_replaces(
    hass, bridge, path, status, expected
):
    entry = await connect(hass, "open_wemo", bridge)
    before = entry.runtime_data.client.diagnostics()["dialect"]
    bridge.replies[path] = lambda: web.Response(status=status, text="<html></html>")

    await poll(hass, entry)

    assert states(hass, "switch.porch", "sensor.washer_power") == expected
    assert entry.runtime_data.client.diagnostics()["dialect"] == before


async def test_slow_list_does_not_undo_a_command(hass, bridge):
    entry = await connect(hass, "open_wemo", bridge)
    stale = {"devices": [plug.row(bridge.real, True) for plug in bridge.plugs.values()]}
    bridge.replies["/api/devices"] = lambda: web.json_response(stale)

    await asyncio.gather(
        poll(hass, entry), call(hass, "switch.turn_off", "switch.porch")
    )

    assert states(hass, "switch.porch") == ["off"]
