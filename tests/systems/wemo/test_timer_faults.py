"""Timers on plugs that have no database, refuse to send it, or fail during an edit."""

from datetime import UTC, datetime

import pytest

from custom_components.gateway_bridge.protocols.timers import scheduler
from tests.clock import stop_clock
from tests.common import connect, until_state
from tests.simulators.wemo.rules import HOUR
from tests.simulators.wemo.spoilers import cut_after, status

from .common import SWITCH, act, listed, refused

RULES = "/upnp/control/rules1"


@pytest.fixture
async def runs_at_seven(hass, monkeypatch):
    """Return a check that the plug is switched on when the clock reaches 07:00."""
    clock = stop_clock(monkeypatch, datetime(2027, 1, 4, 6, tzinfo=UTC), scheduler)
    monkeypatch.setattr(scheduler, "MAX_SLEEP", 0.01)
    await hass.config.async_set_time_zone("UTC")

    async def check():
        assert hass.states.get(SWITCH).state == "off"
        clock.moment = clock.moment.replace(hour=7)
        await until_state(hass, SWITCH, "on")

    return check


def fail_at_the_store(plug, *, reply, download):
    """From the next upload on, break the upload's reply, the download, or both."""

    async def spoil(request, response):
        if "StoreRules" not in request.headers["SOAPACTION"]:
            return response
        if download:
            plug.spoiled["/rules.db"] = status(500)
        lose = cut_after("<s:Body>", admit=True)
        return await lose(request, response) if reply else response

    plug.spoiled[RULES] = spoil


async def test_home_assistant_runs_the_timers_if_fetch_rules_is_refused(
    hass, runs_at_seven, plug, caplog
):
    plug.unknown_actions.add("FetchRules")
    entry = await connect(hass, "wemo", plug)
    await act(hass, "create_timer", start="08:00")
    timer = await act(hass, "update_timer", timer_id=1, start="07:00")
    # The timer exists only in Home Assistant. It must keep running when the plug starts
    # to answer FetchRules.
    plug.unknown_actions.clear()
    plug.rules.add("Found")
    await hass.config_entries.async_reload(entry.entry_id)
    assert await listed(hass) == [timer]
    await runs_at_seven()
    assert not plug.calls("StoreRules")
    assert "cannot be read" not in caplog.text
    await act(hass, "delete_timer", timer_id=1)
    assert [timer["name"] for timer in await listed(hass)] == ["Found"]


async def test_deleting_a_timer_fails_if_the_plugs_rules_are_unreadable(
    hass, entry, plug
):
    await act(hass, "create_timer", start="07:00")
    plug.unknown_actions.add("FetchRules")
    await hass.config_entries.async_reload(entry.entry_id)
    with refused("rules_unreadable"):
        await act(hass, "delete_timer", timer_id=1)


async def test_missing_list_of_rule_actions_is_read_again(hass, make_plug):
    plug = await make_plug(fetch_rules=False)
    entry = await connect(hass, "wemo", plug)
    timer = await act(hass, "create_timer", start="07:00")
    plug.spoiled["/rulesservice.xml"] = status(404)
    await hass.config_entries.async_reload(entry.entry_id)
    plug.spoiled.clear()
    assert await listed(hass) == [timer]


@pytest.mark.parametrize("answer", [200, 404, 500])
async def test_version_0_without_a_download_is_an_empty_database(hass, plug, answer):
    async def spoil(request, response):
        return response if plug.rules.stores else await status(answer)(request, None)

    plug.spoiled["/rules.db"] = spoil
    await connect(hass, "wemo", plug)
    assert await listed(hass) == []
    await act(hass, "create_timer", start="07:00")
    assert len(plug.rules.rows("RULES")) == 1


async def test_version_0_with_rules_keeps_them(hass, entry, plug):
    plug.rules.add("Found")
    plug.rules.version = 0
    await act(hass, "create_timer", name="New", start="07:00")
    assert [row["Name"] for row in plug.rules.rows("RULES")] == ["Found", "New"]


async def test_simple_switch_is_a_timer(hass, entry, plug):
    plug.rules.add("Morning", "Simple Switch")
    plug.rules.add("Dusk", "Simple Switch", start=18 * HOUR + 2)
    morning, dusk = await listed(hass)
    assert (morning["kind"], morning["start"]) == ("timer", "07:00:00")
    assert dusk["kind"] == "sun"
    changed = await act(hass, "update_timer", timer_id=1, start="07:30")
    assert changed == morning | {"start": "07:30:00", "runs_on": "both"}


async def test_end_left_at_zero_follows_from_the_duration(hass, entry, plug):
    plug.rules.add("Hour", end=8 * HOUR, EndTime=0)
    plug.rules.add("Until midnight", end=0)
    assert [timer["end"] for timer in await listed(hass)] == ["08:00:00", "00:00:00"]


@pytest.mark.parametrize("reply_lost", [False, True])
@pytest.mark.parametrize("action", ["create_timer", "update_timer"])
async def test_stored_edit_succeeds_and_runs_despite_a_lost_reply(
    hass, runs_at_seven, entry, plug, action, reply_lost
):
    await act(hass, "create_timer", start="09:00")
    fail_at_the_store(plug, reply=reply_lost, download=not reply_lost)
    which = {"timer_id": 1} if action == "update_timer" else {}
    assert (await act(hass, action, start="07:00", **which))["start"] == "07:00:00"
    await runs_at_seven()


async def test_stored_delete_succeeds_despite_a_failed_read_back(hass, entry, plug):
    await act(hass, "create_timer", start="07:00")
    fail_at_the_store(plug, reply=False, download=True)
    await act(hass, "delete_timer", timer_id=1)
    assert entry.runtime_data.client.diagnostics()["timers"] == []


@pytest.mark.parametrize("on_store", ["keep", "lose"])
async def test_unconfirmed_edit_says_so_and_runs_if_the_plug_has_it(
    hass, runs_at_seven, entry, plug, on_store
):
    plug.rules.add("Found", start=9 * HOUR)
    plug.rules.on_store = on_store
    fail_at_the_store(plug, reply=True, download=True)
    with refused("rules_unconfirmed"):
        await act(hass, "create_timer", start="07:00")
    plug.spoiled.clear()
    await hass.config_entries.async_reload(entry.entry_id)
    assert len(await listed(hass)) == (2 if on_store == "keep" else 1)
    if on_store == "keep":
        await runs_at_seven()


async def test_errors_name_the_device_and_the_timer(hass, entry, plug):
    async def message(key, action, **data):
        with refused(key) as caught:
            await act(hass, action, **data)
        return str(caught.value)

    await act(hass, "create_timer", name="Wash", start="07:00")
    dusk = plug.rules.add("Dusk", start=-2)
    assert "Washing Machine has no timer 9" in await message(
        "no_such_timer", "delete_timer", timer_id=9
    )
    assert '"Dusk" on Washing Machine was made' in await message(
        "timer_not_editable", "update_timer", timer_id=dusk, start="07:00"
    )
    plug.rules.on_store = "refuse"
    assert 'Washing Machine (timer "Dry")' in await message(
        "rules_not_stored", "create_timer", name="Dry", start="08:00"
    )
    await plug.stop()
    assert 'Washing Machine (timer "Wash")' in await message(
        "unreachable", "delete_timer", timer_id=1
    )
    await hass.config_entries.async_unload(entry.entry_id)
    assert (await message("offline", "list_timers")).startswith("Washing Machine")
