"""Timers that a plug cannot store, and rules that are found on it or lost from it."""

import asyncio
from datetime import UTC, datetime

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.helpers.timers import OWNER_CHECK
from custom_components.gateway_bridge.model import Timer
from custom_components.gateway_bridge.protocols.timers import runs, scheduler
from homeassistant.components.persistent_notification import (
    _async_get_or_create_notifications as notifications,
)
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.helpers import entity_registry as er
from tests.clock import stop_clock
from tests.common import call, connect, fix_issue, issues, until, until_state
from tests.manual import run_actions
from tests.simulators.wemo.rules import HOUR

from .common import SWITCH, act, listed, refused

DIMMER = "light.dining_room"


@pytest.fixture
async def set_time(hass, monkeypatch):
    """Stop the clock at 06:00 in Greenwich, on a day when the sun sets at 16:04."""
    start = datetime(2027, 1, 4, 6, tzinfo=UTC)
    clock = stop_clock(monkeypatch, start, scheduler, runs)
    monkeypatch.setattr(scheduler, "MAX_SLEEP", 0.01)
    hass.config.latitude, hass.config.longitude = 51.48, 0
    await hass.config.async_set_time_zone("UTC")

    async def move(hour, minute=0):
        clock.moment = start.replace(hour=hour, minute=minute)
        await asyncio.sleep(0.04)

    return move


def reset(plug):
    plug.rules.archive = None
    plug.rules.version = 0


async def summary(hass, *fields):
    return [tuple(timer[field] for field in fields) for timer in await listed(hass)]


async def test_sunset_timer_runs_after_a_reload_and_is_not_on_the_plug(
    hass, set_time, entry, plug
):
    timer = await act(hass, "create_timer", start=" Sunset", start_offset="-30.0")
    assert (timer["start"], timer["start_offset"]) == ("sunset", -30)
    await hass.config_entries.async_reload(entry.entry_id)
    assert await listed(hass) == [timer]
    state = await until_state(hass, "switch.washing_machine_timer_sunset", "on")
    assert state.attributes["runs_on"] == timer["runs_on"] == "home_assistant"
    await set_time(15, 30)
    assert not plug.on
    await set_time(15, 37)
    await until(lambda: plug.on)
    assert not plug.rules.stores


async def test_brightness_is_set_on_a_dimmer_and_refused_for_a_plug(
    hass, set_time, entry, make_plug
):
    dimmer = await make_plug("Dimmer")
    await connect(hass, "wemo", dimmer)
    with refused("invalid_value"):
        await call(hass, "create_timer", [DIMMER, SWITCH], start="07:00", brightness=5)
    await call(hass, "create_timer", DIMMER, start="07:00", brightness=40)
    await set_time(7)
    [sent] = await until(lambda: dimmer.calls("SetBinaryState"))
    assert sent == {"BinaryState": "1", "brightness": "40"}


async def test_timer_keeps_its_id_when_it_leaves_the_plug(hass, entry, plug):
    assert (await act(hass, "create_timer", start="07:00"))["runs_on"] == "both"
    plug.rules.on_store = "refuse"
    with refused("rules_not_stored"):
        await act(hass, "update_timer", timer_id=1, last_date="2030-01-01")
    assert await summary(hass, "timer_id", "last_date") == [(1, None)]
    plug.rules.on_store = "keep"
    await act(hass, "update_timer", timer_id=1, last_date="2030-01-01")
    assert plug.rules.rows("RULES") == []
    # Another app gives the same id to its next rule.
    plug.rules.add("Found")
    assert await summary(hass, "timer_id", "runs_on") == [
        (100001, "plug"),
        (1, "home_assistant"),
    ]
    await act(hass, "delete_timer", timer_id=100001)
    assert await summary(hass, "timer_id", "last_date") == [(1, "2030-01-01")]
    assert not issues(hass)


async def test_kept_timer_can_be_disabled_while_the_rules_are_unreadable(
    hass, entry, plug
):
    await act(hass, "create_timer", name="Wash", start="07:00")
    await act(hass, "create_timer", start="sunset")
    plug.rules.download_status = 500
    await hass.config_entries.async_reload(entry.entry_id)
    await until_state(hass, "switch.washing_machine_timer_wash", "on")
    await call(hass, "switch.turn_off", "switch.washing_machine_timer_sunset")
    await until_state(hass, "switch.washing_machine_timer_sunset", "off")


async def test_owned_timer_stays_off_the_plug_and_acts_only_while_allowed(
    hass, set_time, entry, plug
):
    timer = Timer(name="T", start=7 * HOUR, end=8 * HOUR, end_action=True, owner="key")
    await entry.runtime_data.client.create_timer(entry.unique_id, timer)
    hass.data[OWNER_CHECK] = lambda *_: False
    await set_time(7)
    assert not plug.on
    hass.data[OWNER_CHECK] = lambda *_: True
    await set_time(8)
    await until(lambda: plug.on)
    assert not plug.rules.stores


@pytest.mark.parametrize(
    ("is_on", "action", "data", "is_announced"),
    [
        (True, "delete_timer", {}, True),
        (True, "update_timer", {"enabled": False}, True),
        (True, "update_timer", {"end": None}, True),
        (True, "update_timer", {"skipped_dates": "2027-01-04"}, True),
        (True, "update_timer", {"end": "10:00"}, False),
        (False, "delete_timer", {}, False),
    ],
)
async def test_edit_that_leaves_the_plug_on_is_announced(
    hass, set_time, entry, is_on, action, data, is_announced
):
    await act(hass, "create_timer", name="Heat", start="05:00", end="09:00")
    await call(hass, "switch.turn_on" if is_on else "switch.turn_off", SWITCH)
    await act(hass, action, timer_id=1, **data)
    texts = [one["message"] for one in notifications(hass).values()]
    assert len(texts) == is_announced
    assert all("`Heat` would have switched it off at 09:00" in text for text in texts)


async def test_found_rules_show_their_times(hass, entry, plug):
    plug.rules.add_belkin_rules()
    plug.rules.add("Night", start=-3, end=-2, OnModeOffset=-600, OffModeOffset=60)
    plug.rules.add("Unclear", start=-3, end=22 * HOUR, EndTime=-1)
    fields = "name", "start", "start_offset", "end", "end_offset", "length_minutes"
    assert {
        ("Dusk", "sunset", 15, "22:00:00", 0, None),
        ("Dawn", "sunrise", 0, "09:00:00", 0, None),
        ("Night", "sunset", -10, "sunrise", 1, None),
        ("Unclear", None, 0, None, 0, None),
        ("Auto-off", None, 0, None, 0, 30),
        ("Holiday", "19:00:00", 0, "23:00:00", 0, 240),
    } <= set(await summary(hass, *fields))


async def test_adopted_rules_run_until_another_app_changes_them(
    hass, set_time, entry, plug
):
    dusk = plug.rules.add("Dusk", start=-3)
    night = plug.rules.add("Night", start=22 * HOUR, actions=(0, -1))
    plug.rules.add("Holiday", "Away Mode", end=9 * HOUR)
    await listed(hass)
    switch = "switch.washing_machine_timer_dusk"
    assert (await until_state(hass, switch, "on")).attributes["runs_on"] == "plug"
    adopted = (await act(hass, "adopt_timers"))["timers"]
    assert [timer["name"] for timer in adopted] == ["Dusk", "Night"]
    assert hass.states.get(switch).attributes["runs_on"] == "both"
    assert (await act(hass, "adopt_timers"), plug.rules.stores) == ({"timers": []}, 0)
    for enabled in (False, True):
        await act(hass, "update_timer", timer_id=dusk, enabled=enabled)
    plug.rules.execute("UPDATE RULES SET Name = 'Late' WHERE RuleID = ?", night)
    await hass.config_entries.async_reload(entry.entry_id)
    assert await summary(hass, "runs_on") == [("both",), ("plug",), ("plug",)]
    for moment in ((7, 0), (16, 7), (22, 0)):
        await set_time(*moment)
    assert await until(lambda: plug.calls("SetBinaryState")) == [{"BinaryState": "1"}]


@pytest.mark.parametrize(
    ("answer", "runs_on"), [({}, "both"), ({"adopt": False}, "plug")]
)
async def test_adding_a_plug_offers_once_to_adopt_its_rules(
    hass, plug, answer, runs_on
):
    plug.rules.add("[Morning](x)")
    entry = await connect(hass, "wemo", plug)
    await hass.config_entries.async_reload(entry.entry_id)
    [issue] = issues(hass, "timers_found")
    assert issue.translation_placeholders["timers"] == "- `[Morning](x)`"
    flows = repairs_flow_manager(hass)
    step = await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})
    await flows.async_configure(step["flow_id"], answer)
    assert await summary(hass, "runs_on") == [(runs_on,)]
    plug.rules.add("Later")
    await hass.config_entries.async_reload(entry.entry_id)
    assert not issues(hass)


async def test_repair_restores_the_rules_that_a_plug_has_lost(hass, entry, plug):
    plug.rules.add("Dusk", start=-3)
    plug.rules.add("Holiday", "Away Mode")
    await act(hass, "create_timer", name="Wash", start="07:00", end="08:00")
    before = (await act(hass, "export_timers"))["timers"]
    reset(plug)
    # An edit that comes before the next read must not overwrite the backup.
    await act(hass, "create_timer", name="New", start="09:00")
    await hass.config_entries.async_reload(entry.entry_id)
    [issue] = issues(hass, "timers_lost")
    plug.rules.on_store = "refuse"
    assert (await fix_issue(hass, issue))["errors"] == {"base": "timers_not_changed"}
    plug.rules.on_store = "keep"
    await fix_issue(hass, issue)
    assert (await act(hass, "export_timers"))["timers"][:0:-1] == before
    assert [row["Name"] for row in plug.rules.rows("RULES")] == ["New", "Wash"]
    assert not issues(hass)


@pytest.mark.parametrize("how", ["discard", "remove"])
async def test_lost_rules_can_be_given_up(hass, entry, plug, how):
    await act(hass, "create_timer", start="07:00")
    reset(plug)
    await listed(hass)
    [issue] = issues(hass)
    flows = repairs_flow_manager(hass)
    step = await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})
    await hass.config_entries.async_unload(entry.entry_id)
    assert (await flows.async_configure(step["flow_id"], {}))["errors"]
    if how == "remove":
        await hass.config_entries.async_remove(entry.entry_id)
        assert (await flows.async_configure(step["flow_id"], {}))["reason"] == "expired"
    else:
        await hass.config_entries.async_setup(entry.entry_id)
        await flows.async_configure(step["flow_id"], {"restore": False})
        assert await listed(hass) == []
    assert not issues(hass)


async def test_rules_that_are_deleted_one_by_one_are_not_lost(hass, entry, plug):
    for rule_id in [plug.rules.add("One"), plug.rules.add("Two")]:
        await listed(hass)
        plug.rules.execute("DELETE FROM RULES WHERE RuleID = ?", rule_id)
    assert (await listed(hass), issues(hass)) == ([], [])


async def test_export_moves_timers_to_another_plug_once(hass, entry, plug, make_plug):
    await connect(hass, "wemo", await make_plug("Dimmer"))
    plug.rules.add_belkin_rules()
    await act(hass, "create_timer", start="sunrise", first_date="2030-01-01")
    export = await act(hass, "export_timers")
    assert export["left_out"] == ["Auto-off", "Holiday", "Hall motion"]
    imports = (
        call(hass, "import_timers", DIMMER, timers=export["timers"]) for _ in range(2)
    )
    await asyncio.gather(*imports)
    moved = (await call(hass, "export_timers", DIMMER, response=True))[DIMMER]
    assert sorted(moved["timers"], key=str) == sorted(export["timers"], key=str)
    assert await act(hass, "import_timers", timers=moved["timers"]) == {"timers": []}


async def test_replace_deletes_only_the_other_exportable_timers(hass, entry, plug):
    plug.rules.add("Holiday", "Away Mode")
    stays = await act(hass, "create_timer", name="Stays", start="07:00")
    await act(hass, "create_timer", name="Goes", start="sunset")
    timers = [stays, {"name": "New", "start": "09:00:30"}]
    for _ in range(2):
        await act(hass, "import_timers", timers=timers, replace=True)
        assert await summary(hass, "timer_id", "name") == [
            (1, "Holiday"),
            (2, "Stays"),
            (3, "New"),
        ]


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ({"name": "Bad", "start": "dusk"}, '2 ("Bad"): expected sunrise, sunset'),
        ({"start": "07:00", "brightness": 5}, "2: brightness"),
        ({"start": "07:00", "random_minutes": 1.5}, "2: expected a whole number"),
        ({"start": "07:00:10", "end": "07:00:40"}, "2: end"),
        ({"start": "07:00", "kind": "away"}, "kind"),
        ({"start": "07:00", "dayz": ["mon"]}, "dayz"),
        ("07:00", "2: expected a"),
    ],
)
async def test_bad_item_is_named_and_nothing_changes(hass, entry, item, cause):
    before = [await act(hass, "create_timer", start="06:00")]
    with refused("invalid_timer_item") as caught:
        await act(
            hass, "import_timers", timers=[{"start": "08:00"}, item], replace=True
        )
    assert cause in str(caught.value)
    assert await listed(hass) == before


async def test_import_that_the_plug_refuses_is_undone(hass, entry, plug):
    before = [await act(hass, "create_timer", start="sunrise")]
    plug.rules.on_store = "refuse"
    timers = [{"start": "sunset"}, {"start": "08:00"}]
    with refused("rules_not_stored"):
        await act(hass, "import_timers", timers=timers, replace=True)
    assert await listed(hass) == before


async def test_actions_take_a_light_that_wraps_the_plug(hass, entry, plug):
    step = await hass.config_entries.flow.async_init(
        "switch_as_x", context={"source": "user"}
    )
    await hass.config_entries.flow.async_configure(
        step["flow_id"], {"entity_id": SWITCH, "target_domain": "light"}
    )
    await hass.async_block_till_done()
    light = "light.washing_machine"
    await call(hass, "create_timer", [light, SWITCH], start="07:00")
    assert len(plug.rules.rows("RULES")) == 1
    device_id = er.async_get(hass).async_get(SWITCH).device_id
    await call(hass, "delete_timer", device_id=device_id, timer_id=1)
    assert await call(hass, "list_timers", light, response=True) == {
        light: {"timers": []}
    }


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("Create and change timers", ["Found"]),
        ("Sunrise, sunset and random times", ["Found", "Holiday"]),
        ("Back up, move and restore", ["Found"]),
    ],
)
async def test_manual_examples_run_unchanged(hass, entry, plug, heading, names):
    plug.rules.add("Found")
    await run_actions(hass, heading, entry, "timers.md")
    assert [timer["name"] for timer in await listed(hass)] == names
