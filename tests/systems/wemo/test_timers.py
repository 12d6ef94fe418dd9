"""The timer actions and switches, against the plug's database."""

import asyncio
from datetime import UTC, datetime

import pytest
import voluptuous as vol

from custom_components.gateway_bridge.model import StorageError
from custom_components.gateway_bridge.protocols.timers import (
    scheduler,
    stored as stored_timers,
)
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import entity_registry as er
from tests.clock import stop_clock
from tests.common import call, connect, until, until_state

from .common import POWER, SWITCH, act, listed, refused


async def test_timer_is_created_updated_and_deleted_on_the_plug(hass, entry, plug):
    name = """Tom's "<b>" & ]]> 🧺"""
    timer = await act(
        hass,
        "create_timer",
        name=name,
        start="23:00:02",
        end="05:30",
        days=["mon", "sun"],
    )
    assert await listed(hass) == [timer]
    assert (timer["name"], timer["end_action"]) == (name, "off")
    assert [
        (row["DayID"], row["StartTime"], row["RuleDuration"], row["EndAction"])
        for row in plug.rules.rows("RULEDEVICES")
    ] == [(1, 82800, 23400, 0), (2, 82800, 23400, 0)]
    changed = await act(hass, "update_timer", timer_id=1, end=None, start_action=False)
    assert changed == timer | {"end": None, "end_action": None, "start_action": "off"}
    await call(hass, "delete_timer", SWITCH, timer_id=1)
    assert plug.rules.rows("RULES") == plug.rules.rows("RULEDEVICES") == []
    assert (await act(hass, "create_timer", start="07:00"))["timer_id"] == 2


async def test_each_timer_has_a_switch_that_enables_it(hass, entry, plug):
    await act(hass, "create_timer", name="Wash", start="07:00")
    switch = "switch.washing_machine_timer_wash"
    await until_state(hass, switch, "on")
    await call(hass, "switch.turn_off", switch)
    assert plug.rules.rows("RULES")[0]["State"] == "0"
    assert hass.states.get(switch).state == "off"
    await act(hass, "delete_timer", timer_id=1)
    await until(lambda: not er.async_get(hass).async_get(switch))


async def test_sun_rule_can_be_disabled_and_deleted_but_not_edited(hass, entry, plug):
    dusk = plug.rules.add_belkin_rules()["sunset"]
    with refused("timer_not_editable"):
        await act(hass, "update_timer", timer_id=dusk, start="07:00")
    rows = plug.rules.rows("RULEDEVICES")
    timer = await act(hass, "update_timer", timer_id=dusk, enabled=False)
    assert (timer["kind"], timer["editable"], timer["enabled"]) == ("sun", False, False)
    assert plug.rules.rows("RULEDEVICES") == rows
    await act(hass, "delete_timer", timer_id=dusk)
    with refused("no_such_timer"):
        await act(hass, "delete_timer", timer_id=dusk)


async def test_concurrent_edits_are_all_stored(hass, entry):
    starts = ["01:00:00", "02:00:00", "03:00:00"]
    await asyncio.gather(*(act(hass, "create_timer", start=start) for start in starts))
    assert sorted(timer["start"] for timer in await listed(hass)) == starts


SPOILERS = {
    "404": lambda plug: setattr(plug.rules, "download_status", 404),
    "500": lambda plug: setattr(plug.rules, "download_status", 500),
    "no body": lambda plug: setattr(plug.rules, "archive", b""),
    "zip": lambda plug: plug.rules.corrupt("zip"),
    "database": lambda plug: plug.rules.corrupt(),
    "large inside": lambda plug: plug.rules.oversize(3),
    "large": lambda plug: plug.rules.oversize(2, compressible=False),
    "no table": lambda plug: plug.rules.execute("DROP TABLE RULEDEVICES"),
    "fault": lambda plug: plug.faults.add("FetchRules"),
    "no version": lambda plug: plug.replies.update(FetchRules={}),
}


@pytest.mark.parametrize("spoil", SPOILERS.values(), ids=list(SPOILERS))
async def test_failed_read_never_writes(hass, plug, spoil, caplog):
    plug.rules.add("Mornings")
    spoil(plug)
    await connect(hass, "wemo", plug)
    assert "its timers cannot be read" in caplog.text
    with refused("rules_unreadable"):
        await act(hass, "create_timer", start="07:00")
    with refused("rules_unreadable"):
        await act(hass, "delete_timer", timer_id=1)
    assert not plug.calls("StoreRules")
    await call(hass, "switch.turn_on", SWITCH)
    assert plug.on


@pytest.mark.parametrize("how", ["refuse", "lose", "fault"])
async def test_failed_write_is_an_error_and_adds_no_timer(hass, entry, plug, how):
    plug.rules.on_store = how
    if how == "fault":
        plug.faults.add("StoreRules")
    with refused("rules_not_stored"):
        await act(hass, "create_timer", start="07:00")
    assert await listed(hass) == []


async def test_edit_stored_on_the_plug_succeeds_on_a_full_disk(
    hass, entry, monkeypatch, caplog
):
    async def full(*_):
        raise StorageError("the disk is full")

    monkeypatch.setattr(stored_timers.StoredTimers, "copy", full)
    assert [await act(hass, "create_timer", start="07:00")] == await listed(hass)
    assert "could not save its copy of timer" in caplog.text


async def test_invalid_fields_are_refused_before_any_write(hass, entry, plug):
    for field, value in [
        ("start", "25:00"),
        ("start", 420),
        ("end", []),
        ("days", ["monday"]),
        ("start_action", "toggle"),
        ("enabled", "maybe"),
        ("timer_id", -1),
        ("timer_id", 1.5),
        ("timer_id", True),
        ("timer_id", 10**30),
    ]:
        with pytest.raises(vol.Invalid, match=field):
            await act(hass, "update_timer", **{"timer_id": 1, field: value})
    for field, data in [
        ("name", {"name": " "}),
        ("days", {"days": []}),
        ("end", {"end": "07:00:30"}),
        ("end", {"end_action": "off"}),
    ]:
        with refused("invalid_value") as caught:
            await act(hass, "create_timer", start="07:00", **data)
        assert caught.value.translation_placeholders["detail"].startswith(field)
    assert not plug.calls("StoreRules")


async def test_actions_check_their_targets_and_permissions(
    hass, entry, make_plug, hass_read_only_user
):
    await connect(hass, "wemo", await make_plug("Dimmer"))
    both = [SWITCH, "light.dining_room"]
    made = await call(hass, "create_timer", both, response=True, start="07:00")
    assert set(made) == set(both)
    with refused("one_target"):
        await call(hass, "delete_timer", both, timer_id=1)
    for target in ({"entity_id": POWER}, {"area_id": "nowhere"}):
        with refused("no_timers"):
            await call(hass, "list_timers", response=True, **target)
    device = er.async_get(hass).async_get(SWITCH).device_id
    reader = Context(user_id=hass_read_only_user.id)
    found = await call(
        hass, "list_timers", device_id=device, response=True, context=reader
    )
    assert list(found) == [SWITCH]
    with pytest.raises(Unauthorized):
        await call(hass, "delete_timer", SWITCH, timer_id=1, context=reader)
    with pytest.raises(UnknownUser):
        await call(hass, "delete_timer", SWITCH, timer_id=1, context=Context("gone"))
    await hass.config_entries.async_unload(entry.entry_id)
    with refused("offline"):
        await listed(hass)


@pytest.mark.parametrize("fetch_rules", [True, False])
async def test_home_assistant_runs_only_the_timers_that_it_made(
    hass, make_plug, monkeypatch, fetch_rules
):
    clock = stop_clock(monkeypatch, datetime(2027, 1, 4, 6, tzinfo=UTC), scheduler)
    monkeypatch.setattr(scheduler, "MAX_SLEEP", 0.01)
    await hass.config.async_set_time_zone("UTC")
    plug = await make_plug(fetch_rules=fetch_rules)
    plug.rules.add("Only found", start=8 * 3600, actions=(0, -1))
    entry = await connect(hass, "wemo", plug)
    made = await act(hass, "create_timer", start="07:00")
    await act(hass, "update_timer", timer_id=made["timer_id"], end="09:00")
    dropped = (await act(hass, "create_timer", start="08:00"))["timer_id"]
    if fetch_rules:
        plug.rules.execute("DELETE FROM RULES WHERE RuleID = ?", dropped)
    else:
        await act(hass, "delete_timer", timer_id=dropped)
    await hass.config_entries.async_reload(entry.entry_id)
    clock.moment = clock.moment.replace(hour=7)
    await until_state(hass, SWITCH, "on")
    clock.moment = clock.moment.replace(hour=8)
    await asyncio.sleep(0.05)
    clock.moment = clock.moment.replace(hour=9)
    await until_state(hass, SWITCH, "off")
    assert [arguments["BinaryState"] for arguments in plug.calls("SetBinaryState")] == [
        "1",
        "0",
    ]
    assert bool(plug.rules.stores) is fetch_rules
