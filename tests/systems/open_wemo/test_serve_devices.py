"""Listing, switching, renaming and withdrawing served devices."""

import re
from unittest.mock import ANY
from urllib.parse import quote

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from tests.serve.entities import Fan, Light, Switch, add

from .common import MORNING, washer

ROUTES = [
    ("GET", "/state", None),
    ("POST", "/on", None),
    ("POST", "/off", None),
    ("POST", "/toggle", None),
    ("GET", "/insight", None),
    ("GET", "/threshold", None),
    ("PUT", "/threshold", {"watts": 10}),
    ("POST", "/threshold/reset", None),
    ("GET", "/timers", None),
    ("POST", "/timers", MORNING),
    ("PATCH", "/timers/1", {"name": "New"}),
    ("PATCH", "/timers/1/toggle", {"enabled": False}),
    ("DELETE", "/timers/1", None),
]


async def test_exposed_entities_are_listed_as_plugs(serve_api):
    api = await serve_api(Switch("Pump"), Light("Lamp", is_on=True), Fan("Fan"))

    rows = await api.devices()
    plain = (await api.ok("GET", "/devices"))["devices"]

    assert {name: listed["state"] for name, listed in rows.items()} == {
        "Pump": 0,
        "Lamp": 1,
        "Fan": 0,
    }
    row = next(listed for listed in plain if listed["name"] == "Lamp")
    assert row == {
        "id": ANY,
        "name": "Lamp",
        "deviceType": "Switch",
        "host": "homeassistant",
        "port": 49153,
        "createdAt": row["updatedAt"],
        "updatedAt": ANY,
    }
    assert re.fullmatch(r"[\d-]{10}T[\d:]{8}\.\d{3}Z", row["createdAt"])
    for spelling in (row["id"], quote(row["id"])):
        assert await api.ok("GET", f"/devices/{spelling}") == {
            "device": row | {"isOnline": True, "state": 1}
        }


async def test_switching_shows_in_the_next_read(serve_api):
    pump = Switch("Pump")
    api = await serve_api(pump)
    pump.lag = 0.01

    for action, state in (("on", 1), ("toggle", 0), ("toggle", 1), ("off", 0)):
        reply = await api.ok("POST", f"/devices/{{Pump}}/{action}")

        shown = {"id": api.ids["Pump"], "state": state, "isOn": bool(state)}
        assert reply == shown | {"action": action}
        assert await api.ok("GET", "/devices/{Pump}/state") == shown | {
            "isStandby": False
        }
        assert (await api.devices())["Pump"]["state"] == state


async def test_failed_command_is_an_internal_error(serve_api):
    pump = Switch("Pump")
    api = await serve_api(pump)
    pump.fault = HomeAssistantError("jammed")

    assert await api.error("POST", "/devices/{Pump}/on") == (500, "INTERNAL_ERROR")


async def test_unavailable_entity_is_offline_on_every_route(serve_api):
    switch, power = washer()
    api = await serve_api(switch, power)
    switch.report(available=False)

    row = (await api.ok("GET", "/devices/{Washer}"))["device"]
    assert (row["isOnline"], "state" in row) == (False, False)
    for method, path, body in ROUTES:
        error = await api.error(method, "/devices/{Washer}" + path, body)
        assert error == (503, "DEVICE_OFFLINE"), path


async def test_withdrawn_is_unknown_on_every_route(serve_api):
    api = await serve_api(*washer())

    reply = await api.ok("DELETE", "/devices/{Washer}")

    assert reply == {"deleted": True, "id": api.ids["Washer"]}
    assert api.entry.options["exclude_entities"] == ["switch.washer"]
    assert await api.devices() == {}
    whole = [("GET", "", None), ("PATCH", "", {}), ("DELETE", "", None)]
    for method, path, body in ROUTES + whole:
        for device in ("{Washer}", "nobody"):
            error = await api.error(method, f"/devices/{device}{path}", body)
            assert error == (404, "DEVICE_NOT_FOUND"), path


async def test_error_bodies_and_the_index_follow_the_dialect(serve_api, dialect):
    api = await serve_api(dialect=dialect)

    assert await api.request("GET", "/devices/x") == (
        404,
        {
            "error": True if dialect == "bridge" else "Device not found: x",
            "code": "DEVICE_NOT_FOUND",
            "message": "Device not found: x",
            "details": {"deviceId": "x"},
            "deviceId": "x",
        },
    )
    assert await api.error("GET", "/nothing") == (404, "NOT_FOUND")
    assert await api.error("PUT", "/devices") == (404, "NOT_FOUND")
    index = await api.ok("GET", "")
    assert (index["name"], index["dialect"]) == ("Open Wemo API", dialect)
    assert "POST /api/devices/:id/on" in index["endpoints"]
    assert (await api.ok("GET", "/health"))["status"] == "ok"
    assert (await api.ok("GET", "/info"))["url"] == api.base


async def test_name_and_id_survive_a_rename_and_a_reload(hass, serve_api):
    api = await serve_api(Switch("Pump"))
    row = (await api.devices())["Pump"]

    reply = await api.ok("PATCH", "/devices/{Pump}", row | {"name": 'Pond "A" 🐟'})
    er.async_get(hass).async_update_entity("switch.pump", new_entity_id="switch.pond")
    await hass.async_block_till_done()
    await hass.config_entries.async_reload(api.entry.entry_id)

    assert reply["device"]["name"] == 'Pond "A" 🐟'
    assert (await api.devices())['Pond "A" 🐟']["id"] == row["id"]


@pytest.mark.parametrize("category", [None, "config"])
async def test_device_with_a_second_main_switch_is_not_an_insight(
    hass, serve_api, category
):
    switch, power = washer()
    api = await serve_api(switch, power)
    assert (await api.devices())["Washer"]["deviceType"] == "Insight"

    kind = category and er.EntityCategory(category)
    await add(hass, Switch("B", device_info=switch.device_info, entity_category=kind))

    expected = "Insight" if category else "Switch"
    assert (await api.devices())["Washer"]["deviceType"] == expected
