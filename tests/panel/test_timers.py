"""The commands of the Timers view."""

import asyncio
from datetime import datetime

import pytest

from custom_components.gateway_bridge.panel.timer_week import Week
from tests.common import call, connect, serve, until
from tests.serve.entities import Switch, add
from tests.simulators.open_wemo import LAMP, OpenWemoSimulator
from tests.systems.open_wemo.common import MORNING
from tests.systems.open_wemo.conftest import serve_api  # noqa: F401
from tests.systems.wemo.common import SWITCH
from tests.systems.wemo.conftest import entry, loopback_only, make_plug, plug, responder  # noqa: F401

FAN = "switch.fan"
FLOOR_LAMP = "switch.floor_lamp"
MONDAY = "2027-03-22"
"""The clocks in Europe go forward on this week's Sunday."""


@pytest.fixture
async def bridge(hass, socket_enabled):
    async with OpenWemoSimulator() as simulator:
        simulator.entry = await connect(hass, "open_wemo", simulator)
        await call(hass, "list_timers", FLOOR_LAMP, response=True)
        yield simulator
        await hass.config_entries.async_unload(simulator.entry.entry_id)


@pytest.fixture
async def socket(hass, open_socket):
    """Serve a fan in Berlin, and open the page."""
    await hass.config.async_update(
        time_zone="Europe/Berlin", latitude=52.5, longitude=13.4
    )
    entities = await add(hass, Switch("Fan"), Switch("Pump"))
    await serve(hass, "open_wemo", entities=[*entities, SWITCH])
    return await open_socket()


def snapshot(hass):
    return Week(hass, datetime.fromisoformat(MONDAY).date()).async_snapshot()


def plugs(hass):
    return {row["entity_id"]: row for row in snapshot(hass)["plugs"]}


def names(hass, entity_id):
    return [timer["name"] for timer in plugs(hass)[entity_id]["timers"]]


def seen(hass, entity_id, index=-1):
    """Return the fields that name a timer as the page shows it now."""
    timer = plugs(hass)[entity_id]["timers"][index]
    return {"entity_id": entity_id} | {
        name: timer[name] for name in ("timer_id", "revision")
    }


def at(text):
    return datetime.fromisoformat(text).timestamp() * 1000


async def create(socket, entity_id=FAN, **timer):
    await socket.call("timers/create", entity_id=entity_id, timer=timer)


async def test_each_plug_is_listed_once(hass, entry, bridge, socket):  # noqa: F811
    await create(socket, start="07:00")
    listed = [row["entity_id"] for row in snapshot(hass)["plugs"]]
    assert [listed.count(one) for one in (SWITCH, FLOOR_LAMP, FAN)] == [1, 1, 1]
    assert sorted(await socket.call("timers/targets")) == sorted(
        [*listed, "switch.pump"]
    )


async def test_nothing_can_be_added_without_a_plug(hass):
    await serve(hass, "ihost")
    assert not snapshot(hass)["can_add"]


async def test_runs_follow_the_homes_time_zone_and_sun(hass, socket):
    await create(socket, start="23:00", end="05:00", days=["sat", "sun"])
    await create(socket, start="sunset", start_offset=-15, days=["mon"])
    week = snapshot(hass)
    night, dusk = week["plugs"][0]["timers"]
    assert night["runs"] == [
        [at("2027-03-21T23:00+01:00"), at("2027-03-22T05:00+01:00")],
        [at("2027-03-27T23:00+01:00"), at("2027-03-28T05:00+02:00")],
        [at("2027-03-28T23:00+02:00"), at("2027-03-29T05:00+02:00")],
    ]
    monday, *_, sunday = week["days"]
    assert (
        at("2027-03-22T18:15+01:00") < monday["sunset"] < at("2027-03-22T18:30+01:00")
    )
    assert dusk["runs"] == [[monday["sunset"] - 15 * 60_000, None]]
    assert sunday["end"] - sunday["start"] == 23 * 3_600_000


async def test_open_view_follows_edits_and_the_homes_location(hass, socket):
    await socket.call("timers/subscribe", first_day="2027-06-21")
    assert (await socket.event())["plugs"] == []
    await create(socket, start="sunset")
    assert len((await socket.event())["plugs"][0]["timers"][0]["runs"]) == 7
    await hass.config.async_update(latitude=80)
    await socket.call("timers/targets")
    week = await socket.event()
    assert week["plugs"][0]["timers"][0]["runs"] == []
    sunrise, sunset = week["days"][0]["daylight"]
    assert (week["days"][0]["sunset"], sunset - sunrise) == (None, 86_400_000)


async def test_viewing_and_backing_up_ask_no_plug(hass, bridge, socket):
    before = len(bridge.received("GET", "/timers"))
    await socket.call("timers/subscribe", first_day=MONDAY)
    backup = await socket.call("timers/backup")
    assert len(bridge.received("GET", "/timers")) == before
    exported = await call(hass, "export_timers", FLOOR_LAMP, response=True)
    assert backup[FLOOR_LAMP] == exported[FLOOR_LAMP]
    assert "switch.heater" not in backup


async def test_offline_plug_does_not_look_empty(hass, bridge, socket):
    await create(socket, FLOOR_LAMP, name="Dusk", start="sunset")
    before = names(hass, FLOOR_LAMP)
    bridge.plugs[LAMP].online = False
    await bridge.entry.runtime_data.async_refresh()
    assert not plugs(hass)[FLOOR_LAMP]["is_online"]
    assert names(hass, FLOOR_LAMP) == before
    await socket.call("timers/delete", **seen(hass, FLOOR_LAMP))
    assert names(hass, FLOOR_LAMP) == before[:-1]

    await hass.config_entries.async_unload(bridge.entry.entry_id)
    unloaded = plugs(hass)[FLOOR_LAMP]
    assert (unloaded["name"], unloaded["timers"]) == ("Floor Lamp", None)
    error = await socket.error("timers/read", entity_id=FLOOR_LAMP)
    assert error["translation_key"] == "offline"


async def test_slow_plug_does_not_hold_up_another(hass, bridge, socket, open_socket):
    answer = asyncio.Event()
    asked = []

    async def list_timers(device_id):
        asked.append(device_id)
        await answer.wait()
        return await original(device_id)

    client = bridge.entry.runtime_data.client
    original, client.list_timers = client.list_timers, list_timers
    timers = [{"start": "07:00"}]
    slow = asyncio.create_task(
        (await open_socket()).call("timers/import", entity_id=FLOOR_LAMP, timers=timers)
    )
    await until(lambda: asked)
    await socket.call("timers/import", entity_id=FAN, timers=timers)
    assert not slow.done()
    answer.set()
    await slow


async def test_timer_names_its_owner_until_that_is_revoked(hass, serve_api):  # noqa: F811
    caller = await serve_api(Switch("Fan"))
    await caller.ok("POST", "/devices/{Fan}/timers", MORNING)
    week = Week(hass, datetime.fromisoformat(MONDAY).date())
    assert week.async_snapshot()["plugs"][0]["timers"][0]["owner_name"] == "Panel"
    hass.config_entries.async_remove_subentry(caller.entry, *caller.entry.subentries)
    await hass.async_block_till_done()
    [timer] = week.async_snapshot()["plugs"][0]["timers"]
    assert timer["owner"]
    assert timer["owner_name"] is None


@pytest.mark.parametrize("entity_id", [FAN, FLOOR_LAMP])
async def test_of_two_edits_at_once_the_second_is_refused(
    hass, bridge, socket, open_socket, entity_id
):
    await create(socket, entity_id, start="07:00")
    timer = seen(hass, entity_id)
    tabs = {"One": socket, "Two": await open_socket()}
    replies = await asyncio.gather(
        *(
            tab.send("timers/update", **timer, changes={"name": name})
            for name, tab in tabs.items()
        )
    )
    [error] = [reply["error"] for reply in replies if not reply["success"]]
    assert error["translation_key"] == "timer_changed"
    assert (await socket.error("timers/delete", **timer)) == error

    timer["revision"] = error["translation_placeholders"]["revision"]
    await socket.call("timers/delete", **timer)
    error = await socket.error("timers/update", **timer, changes={"enabled": False})
    assert error["translation_key"] == "timer_deleted"


async def test_change_by_another_app_is_noticed_before_an_edit(hass, bridge, socket):
    timer = seen(hass, FLOOR_LAMP, 0)
    bridge.plugs[LAMP].timers[timer["timer_id"]]["name"] = "Another"
    error = await socket.error("timers/delete", **timer)
    assert error["translation_placeholders"]["name"] == "Another"
    assert "Another" in names(hass, FLOOR_LAMP)


@pytest.mark.parametrize(
    ("field", "wrong"),
    [
        ("name", {"name": "x" * 101}),
        ("start", {"start": "25:00"}),
        ("start_offset", {"start": "sunset", "start_offset": 1.5}),
        ("end", {"end": "07:00"}),
        ("days", {"days": []}),
        ("brightness", {"brightness": 50}),
        ("random_minutes", {"random_minutes": 241}),
        ("last_date", {"first_date": "2027-01-02", "last_date": "2027-01-01"}),
        ("skipped_dates", {"skipped_dates": ["2027-02-30"]}),
    ],
)
async def test_wrong_value_is_refused_at_its_field(hass, socket, field, wrong):
    await create(socket, start="07:00")
    before = plugs(hass)
    for command, fields in (
        ("timers/create", {"entity_id": FAN, "timer": {"start": "07:00"} | wrong}),
        ("timers/update", seen(hass, FAN) | {"changes": wrong}),
    ):
        error = await socket.error(command, **fields)
        assert error["translation_placeholders"]["field"] == field
    assert plugs(hass) == before


async def test_entity_without_timers_is_refused(socket):
    error = await socket.error("timers/adopt", entity_id="sensor.other")
    assert error["translation_key"] == "timer_plug"


async def test_adopted_timers_also_run_in_home_assistant(hass, bridge, socket):
    await socket.call("timers/subscribe", first_day=MONDAY)
    await socket.event()
    await socket.call("timers/adopt", entity_id=FLOOR_LAMP)
    shown = {row["entity_id"]: row for row in (await socket.event())["plugs"]}
    assert {timer["runs_on"] for timer in shown[FLOOR_LAMP]["timers"]} == {"both"}


async def test_restore_deletes_only_what_its_preview_named(hass, socket):
    await create(socket, name="Old", start="06:00")
    restore = {"entity_id": FAN, "timers": [{"start": "07:00"}], "replace": True}
    plan = await socket.call("timers/import", **restore, preview=True)
    assert (plan["added"], plan["deleted"]) == (["07:00"], ["Old"])

    await create(socket, name="Newer", start="08:00")
    error = await socket.error(
        "timers/import", **restore, may_delete=plan["may_delete"]
    )
    assert error["translation_key"] == "timers_changed"
    assert names(hass, FAN) == ["Old", "Newer"]

    plan = await socket.call("timers/import", **restore, preview=True)
    await socket.call("timers/import", **restore, may_delete=plan["may_delete"])
    assert names(hass, FAN) == ["07:00"]


@pytest.mark.parametrize(
    ("item", "key", "wrong"),
    [
        ({}, "timer_item", "start"),
        ({"start": "07:00", "colour": 1}, "timer_item", "colour"),
        ({"start": "07:00", "days": []}, "timer_item", "days"),
        ({"start": "07:00", "brightness": 5}, "timer_item_brightness", None),
    ],
)
async def test_import_with_a_wrong_item_changes_nothing(hass, socket, item, key, wrong):
    timers = [{"start": "06:00"}, item]
    error = await socket.error("timers/import", entity_id=FAN, timers=timers)
    values = error["translation_placeholders"]
    assert error["translation_key"] == key
    assert (values["number"], values.get("wrong")) == ("2", wrong)
    assert FAN not in plugs(hass)
