"""Served devices and datapoints: how they look, and what changes them."""

from datetime import datetime
from unittest.mock import ANY, AsyncMock, patch

import pytest

from custom_components.gateway_bridge.model import StorageError
from custom_components.gateway_bridge.protocols.common import pacing
from homeassistant.components.cover import CoverEntityFeature
from homeassistant.components.light import ColorMode
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from tests.common import set_options, until
from tests.serve.entities import BinarySensor, Cover, Fan, Light, Sensor, Switch, add

from .common import PREFIX, Caller, PushButton


async def test_links_use_the_address_that_the_caller_used(api, hass_client_no_auth):
    names = ("datapoints", "devices", "users")
    assert await api.user().get("") == {
        name: f"{api.base}/api/{name}/" for name in names
    }

    # More hosts than there are cached lists, and then the first again.
    mounted = Caller(await hass_client_no_auth(), PREFIX, "admin")
    for host in (*(f"host-{n}:81" for n in range(5)), "[::1]", "host-0:81"):
        for caller, prefix in ((api, ""), (mounted, PREFIX)):
            row = (await caller.get("devices/", headers={"Host": host}))[0]
            assert row["url"] == f"http://{host}{prefix}/api/devices/1/"


async def test_depth_and_ref_type_control_nesting_and_links(api):
    root = f"{api.base}/api"
    device = {
        "id": 2,
        "url": f"{root}/devices/2/",
        "uid": ANY,
        "pid": "0000000000000000",
        "name": "Pump",
        "brand": "Home Assistant",
        "type": "switch",
        "categories": "",
        "notes": "",
        "active": "true",
        "source": "homeassistant",
        "timestamp": ANY,
        "hidden": False,
    }
    point = {
        "id": 4,
        "url": f"{root}/datapoints/4/",
        "name": "state",
        "value": "off",
        "categories": "",
        "notes": "",
        "read_only": False,
        "device": f"{root}/devices/2/",
        "source": "homeassistant",
        "timestamp": ANY,
    }
    for query, children in (
        ("", f"{root}/devices/2/datapoints/"),
        ("depth=0", f"{root}/devices/2/datapoints/"),
        ("depth=0&ref_type=id", f"{root}/devices/2/datapoints/"),
        ("depth=1", [point["url"]]),
        ("depth=2", [point]),
        ("depth=9", [point]),
        ("depth=1&ref_type=id", ["4"]),
        ("depth=2&ref_type=id", [point | {"device": "2"}]),
    ):
        expected = device | {"datapoints": children}
        assert await api.get(f"devices/2/?{query}") == expected
        assert (await api.get(f"devices?{query}"))[1] == expected
    for query in ("", "ref_type=url", "depth=2"):
        assert await api.get(f"datapoints/4?{query}") == point
    assert await api.get("datapoints/4/?ref_type=id") == point | {"device": 2}
    assert await api.get("devices/2/datapoints/") == [point]


async def test_exposed_entities_become_devices_with_datapoints(serve_api):
    api = await serve_api(
        Light("Bulb", is_on=True, color_mode=ColorMode.RGB, rgb_color=(1, 2, 3)),
        Light("Dimmer", supported_color_modes={"brightness"}, color_mode="brightness"),
        Light("Plain", supported_color_modes={"onoff"}, color_mode="onoff"),
        Fan("Fan"),
        Cover("Blind", current_cover_position=30, is_closed=False),
        Sensor("Attic", 68, "°F", device_class="temperature"),
        Sensor("Oven", 1.5, "kW", device_class="power"),
        Sensor("Meter", 48200, "Wh", device_class="energy"),
        Sensor("Mood", "calm"),
        Sensor("Silent", None, "%", device_class="humidity"),
        BinarySensor("Hall", device_class="motion", is_on=True),
        BinarySensor("Door", device_class="door"),
        PushButton("Bell"),
        Switch("N" * 40),
    )
    assert {
        row["name"]: (
            row["type"],
            {
                point["name"] + "!" * point["read_only"]: point["value"]
                for point in row["datapoints"]
            },
        )
        for row in await api.get("devices/?depth=2")
    } == {
        "Bulb": (
            "color_lamp_controller",
            {"state": "on", "brightness": "100", "color": "1,2,3"},
        ),
        "Dimmer": ("dimmer", {"state": "off", "brightness": "0"}),
        "Plain": ("lamp", {"state": "off"}),
        "Fan": ("switch", {"state": "off"}),
        "Blind": ("shade", {"position": "30"}),
        "Attic": ("sensor", {"temperature!": "20"}),
        "Oven": ("sensor", {"power!": "1500"}),
        "Meter": ("sensor", {"energy!": "48.2"}),
        "Mood": ("sensor", {"value!": "calm"}),
        "Silent": ("sensor", {"humidity!": ""}),
        "Hall": ("sensor", {"occupancy!": "occupied"}),
        "Door": ("sensor", {"state!": "off"}),
        "Bell": ("scene", {"pushbutton": "off"}),
        "N" * 30: ("switch", {"state": "off"}),
    }


async def test_writing_controls_the_entity(serve_api, lamp):
    bell = PushButton("Bell")
    simple = CoverEntityFeature.OPEN | CoverEntityFeature.CLOSE
    hatch = Cover("Hatch", supported_features=simple, current_cover_position=None)
    api = await serve_api(lamp, bell, hatch, Cover("Blind"), Sensor("Mood", "calm"))
    for device, name, value, expected in (
        ("Lamp", "state", "ON", {"state": "on"}),
        ("Lamp", "state", False, {"state": "off", "brightness": "0"}),
        ("Lamp", "brightness", 40, {"state": "on", "brightness": "40"}),
        ("Lamp", "color", "#ff8000", {"color": "255,128,0"}),
        ("Lamp", "brightness", "0", {"state": "off"}),
        ("Blind", "position", "25", {"position": "25"}),
        ("Hatch", "position", "100", {"position": "100"}),
        ("Bell", "pushbutton", "off", {"pushbutton": "off"}),
        ("Bell", "pushbutton", "on", {"pushbutton": "off"}),
        ("Mood", "value", "cross", {"value": "calm"}),
    ):
        reply = await api.write(device, name, value)
        values = await api.values(device)
        assert (reply.status, reply.json["value"]) == (200, values[name])
        assert expected.items() <= values.items()
    assert (bell.commands, hatch.commands) == (["press"], ["open"])

    lamp.commands.clear()
    for device, name, value in (
        *(("Lamp", "state", bad) for bad in ("maybe", "", None, [], 2)),
        *(("Lamp", "brightness", bad) for bad in ("101", -1, "nan", "37,5", True)),
        ("Lamp", "color", "256,0,0"),
        ("Hatch", "position", "50"),
    ):
        reply = await api.write(device, name, value)
        assert (reply.status, list(reply.json)) == (400, ["value"]), value
    assert not lamp.commands


async def test_lists_follow_the_entity(api, pump):
    devices = await api.get("devices/")
    points = await api.get("datapoints/")
    pump.report(is_on=True)
    old = points.pop(3)
    new = await api.get("datapoints/")
    changed = new.pop(3)
    assert (changed["value"], new) == ("on", points)
    assert datetime.fromisoformat(changed["timestamp"]) > datetime.fromisoformat(
        old["timestamp"]
    )
    assert await api.get("devices/") == devices


async def test_write_to_an_unavailable_or_failing_entity_gives_502(api, lamp, pump):
    lamp.fault = HomeAssistantError("private detail")
    reply = await api.send("PATCH", "datapoints/1/", {"value": "on", "notes": "x"})
    assert reply.status == 502
    assert "private" not in reply.text
    assert (await api.get("datapoints/1/"))["notes"] == ""

    pump.report(available=False)
    assert (await api.device("Pump"))["active"] == "false"
    assert await api.values("Pump") == {"state": ""}
    assert (await api.write("Pump", "state", "on")).status == 502
    assert (await api.write("Pump", "state", "")).status == 200
    assert not pump.commands


@pytest.mark.parametrize("method", ["PUT", "PATCH"])
async def test_only_writable_fields_change(hass, api, method):
    ignored = {"id": 9, "name": "x", "type": "x", "source": "x", "read_only": True}
    notes = {"notes": "Ünder the\nstairs", "categories": "a,b"}
    expected = {}
    for path, edit in (
        ("devices/2/", notes | {"hidden": True}),
        ("datapoints/4/", notes),
    ):
        expected[path] = await api.get(path) | edit | {"timestamp": ANY}
        assert await api.ok(method, path, ignored | edit) == expected[path]

    await hass.config_entries.async_reload(api.entry.entry_id)
    assert {path: await api.get(path) for path in expected} == expected

    bad = {"notes": "x" * 2001, "categories": ["a"], "hidden": "perhaps"}
    reply = await api.send(method, "devices/2/", bad)
    assert (reply.status, reply.json.keys()) == (400, bad.keys())


@pytest.mark.parametrize("method", ["PUT", "PATCH"])
async def test_bulk_write_applies_only_the_changes(api, lamp, method, monkeypatch):
    monkeypatch.setattr(pacing, "SLICE", 0)
    rows = await api.get("datapoints/")
    rows[0]["value"] = "on"
    rows[4]["notes"] = "north wall"
    reply = await api.ok(method, "datapoints/", rows)
    # The brightness of 0 is sent back unchanged, so it sends no command.
    assert lamp.commands == ["turn_on"]
    assert reply == await api.get("datapoints/")
    assert (reply[0]["value"], reply[4]["notes"]) == ("on", "north wall")

    edits = [
        {"id": "3", "hidden": True},
        {"id": 1, "notes": "a"},
        {"id": 1, "notes": ""},
    ]
    reply = await api.ok(method, "devices/?fields=id,hidden,notes", edits)
    first = {"id": 1, "hidden": False, "notes": ""}
    assert reply == [{"id": 3, "hidden": True, "notes": ""}, first, first]
    assert await api.ok(method, "devices/", []) == []


async def test_one_invalid_item_rejects_the_whole_bulk_write(api, lamp, pump):
    good = {"id": 1, "value": "on", "notes": "x"}
    before = await api.get("datapoints/")
    for bad, field in (
        ({"id": 4, "value": "perhaps"}, "value"),
        ({"id": 4, "notes": 5}, "notes"),
        ({"id": 99}, "id"),
        ({"id": True}, "id"),
        ({"value": "on"}, "id"),
        ("on", "non_field_errors"),
    ):
        reply = await api.send("PATCH", "datapoints/", [good, bad])
        assert (reply.status, reply.json) == (400, [{}, {field: [ANY]}])
    for path, body in (
        ("datapoints/", good),
        ("datapoints/", [good] * 1001),
        ("datapoints/?depth=x", [good]),
        ("datapoints/1/?ordering=x", good),
    ):
        assert (await api.send("PATCH", path, body)).status == 400
    assert await api.get("datapoints/") == before

    pump.report(available=False)
    reply = await api.send("PATCH", "datapoints/", [good, {"id": 4, "value": "on"}])
    assert reply.status == 502
    assert not lamp.commands


async def test_a_long_bulk_write_shares_the_event_loop(hass, api, pump, monkeypatch):
    monkeypatch.setattr(pacing, "SLICE", 0)
    seen = []
    obey = pump.obey

    def obey_and_count_later(*args, **kwargs):
        obey(*args, **kwargs)
        hass.loop.call_soon(lambda: seen.append(len(pump.commands)))

    pump.obey = obey_and_count_later
    await api.ok("PUT", "datapoints/", [{"id": 4, "value": value} for value in "101"])
    assert seen == [1, 2, 3]


async def test_note_that_cannot_be_saved_gives_500_and_is_not_kept(api):
    store = "custom_components.gateway_bridge.helpers.storage._StrictStore.async_save"
    with patch(store, side_effect=StorageError("full")):
        assert (await api.send("PATCH", "devices/1/", {"notes": "x"})).status == 500
    assert (await api.get("devices/1/"))["notes"] == ""


async def test_deleted_resources_return_under_new_ids(api, pump):
    old = await api.ok("PATCH", "devices/2/", {"notes": "stale"})
    assert (await api.send("DELETE", "devices/2/")).status == 204
    assert (await api.send("DELETE", "datapoints/1/")).status == 204
    for path in ("devices/2/", "datapoints/1/", "datapoints/4/"):
        assert (await api.send("GET", path)).status == 404

    new = await api.device("Pump")
    assert (new["id"], new["uid"], new["notes"]) == (4, old["uid"], "")
    assert await api.ids("devices/") == [1, 3, 4]
    assert await api.ids("devices/1/datapoints/") == [2, 3, 7]
    assert not pump.commands


async def test_ids_survive_selection_changes_and_renames(hass, api, lamp, pump):
    options = dict(api.entry.options)
    await set_options(hass, api.entry, **options | {"entities": [pump.entity_id]})
    assert await api.ids("devices/") == [2]
    for method, path in (
        ("GET", "devices/1/"),
        ("GET", "devices/1/datapoints/"),
        ("GET", "devices/lamp/"),
        ("PUT", "devices/1/wink/"),
        ("PUT", "datapoints/1/"),
        ("DELETE", "datapoints/1/"),
    ):
        reply = await api.send(method, path, {"value": "on"})
        assert (reply.status, reply.json) == (404, {"detail": "Not found"})

    await set_options(hass, api.entry, **options)
    er.async_get(hass).async_update_entity(lamp.entity_id, name="Reading")
    await hass.async_block_till_done()
    assert await api.ids("devices/") == [1, 2, 3]
    assert (await api.device("Reading"))["id"] == 1


@pytest.mark.parametrize("method", ["PUT", "POST"])
async def test_wink_presses_identify_and_poll_updates_the_entity(
    hass, serve_api, pump, method
):
    box = {"device_info": {"identifiers": {("fake", "box")}, "name": "Box"}}
    relay = Switch("Relay", **box)
    restart = PushButton("Restart", **box)
    identify = PushButton("Identify", device_class="identify", **box)
    await add(hass, restart, identify)
    api = await serve_api(relay, pump)
    url = {
        name: f"devices/{(await api.ids(f'devices/?search={name}'))[0]}"
        for name in ("relay", "pump")
    }

    reply = await api.send(method, f"{url['relay']}/wink/")
    assert (reply.status, reply.text) == (200, "")
    assert (identify.commands, restart.commands) == (["press"], [])
    assert (await api.send(method, f"{url['pump']}/wink/")).status == 400

    pump.async_update = AsyncMock()
    assert (await api.send(method, f"{url['pump']}/poll/")).status == 200
    assert await until(lambda: pump.async_update.await_count) == 1


async def test_options_and_405_replies_list_the_allowed_methods(api):
    for path, name, methods in (
        ("", "Api Root", "GET"),
        ("users/", "User List", "GET POST"),
        ("users/1/", "User Instance", "GET PUT PATCH DELETE"),
        ("devices/", "Device List", "GET PUT PATCH"),
        ("devices/1/", "Device Instance", "GET PUT PATCH DELETE"),
        ("devices/1/wink/", "Device Wink", "PUT POST"),
        ("devices/1/poll/", "Device Poll", "PUT POST"),
        ("devices/1/datapoints/", "Datapoint List", "GET"),
        ("datapoints/", "Datapoint List", "GET PUT PATCH"),
        ("datapoints/1/", "Datapoint Instance", "GET PUT PATCH DELETE"),
    ):
        allowed = ", ".join((*methods.split(), "OPTIONS"))
        reply = await api.send("OPTIONS", path)
        assert (reply.json["name"], reply.headers["Allow"]) == (name, allowed)
        for wrong in {"GET", "POST", "PUT", "DELETE"} - set(methods.split()):
            reply = await api.send(wrong, path)
            assert (reply.status, reply.headers["Allow"]) == (405, allowed)
            assert reply.json == {"detail": f"Method '{wrong}' not allowed."}
