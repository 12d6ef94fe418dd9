"""Timers through a bridge: a simulated one, and the one that we serve."""

import asyncio
from types import SimpleNamespace

from aiohttp import web
import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from tests.common import call, connect
from tests.simulators.open_wemo import LAMP

from .common import KEY, energy, washer

SWITCH = "switch.floor_lamp"


@pytest.fixture
async def lamp(hass, bridge):
    await connect(hass, "open_wemo", bridge)
    return bridge.plugs[LAMP]


async def listed(hass, entity_id=SWITCH):
    reply = await call(hass, "list_timers", entity_id, response=True)
    return reply[entity_id]["timers"]


async def test_timers_are_listed_with_times_and_days(hass, lamp):
    evenings, monday = await listed(hass)

    assert (evenings["start"], evenings["end"]) == ("18:00:00", "23:00:00")
    assert (monday["days"], monday["end"], monday["enabled"]) == (["mon"], None, False)


async def test_days_and_a_midnight_end_are_converted_for_the_dialect(
    hass, lamp, dialect
):
    fields = {"start": "20:00", "end": "00:00", "days": ["sat", "sun"]}

    await call(hass, "create_timer", SWITCH, enabled=False, **fields)

    made = list(lamp.timers.values())[2:]
    assert [(timer["dayId"], timer["endTime"], timer["enabled"]) for timer in made] == {
        "bridge": [(65, 86340, False)],
        "documented": [(6, 0, False), (0, 0, False)],
    }[dialect]


async def test_edit_sends_only_what_changed(hass, lamp, bridge):
    lamp.timers[1]["endTime"] = 86400

    for change in (
        {"enabled": False},
        {"name": "Late"},
        {"name": "Late"},
        {"end": None},
    ):
        await call(hass, "update_timer", SWITCH, timer_id=1, **change)
    await call(hass, "delete_timer", SWITCH, timer_id=2)

    assert [request.json for request in bridge.received("PATCH")] == [
        {"enabled": False},
        {"name": "Late"},
        {"endAction": -1},
    ]
    assert list(lamp.timers) == [1]


async def test_timer_can_be_given_more_days(hass, lamp):
    await call(hass, "update_timer", SWITCH, timer_id=2, days=["tue", "wed"])

    days = [day for timer in (await listed(hass))[1:] for day in timer["days"]]
    assert days == ["tue", "wed"]


async def test_timer_switch_enables_the_timer(hass, lamp):
    (switch,) = (
        entity_id
        for entity_id in hass.states.async_entity_ids("switch")
        if "monday" in entity_id
    )

    await call(hass, "switch.turn_on", switch)

    assert (lamp.timers[2]["enabled"], hass.states.get(switch).state) == (True, "on")


async def test_concurrent_edits_are_both_stored(hass, lamp, bridge):
    bridge.delay = 0.005

    await asyncio.gather(
        *(
            call(hass, "create_timer", SWITCH, start=start)
            for start in ("01:00", "02:00")
        )
    )

    assert len(lamp.timers) == 4


@pytest.mark.parametrize("fault", [{"failing": {"fetch"}}, {"online": False}])
async def test_failed_read_leads_to_no_write(hass, lamp, bridge, fault):
    vars(lamp).update(fault)

    with pytest.raises(HomeAssistantError):
        await call(hass, "create_timer", SWITCH, start="01:00")

    assert not bridge.received("POST")


@pytest.mark.parametrize("dialect", ["bridge"])
@pytest.mark.parametrize("reply", [{"timers": [], "dbVersion": 0}, {}])
async def test_empty_read_leads_to_no_write(hass, lamp, bridge, reply):
    bridge.replies[f"/api/devices/{LAMP}/timers"] = lambda: web.json_response(reply)

    with pytest.raises(HomeAssistantError):
        await call(hass, "create_timer", SWITCH, start="01:00")

    assert not bridge.received("POST")


async def test_timer_with_an_invalid_start_is_skipped(hass, lamp):
    lamp.timers[1]["startTime"] = -2

    assert [timer["name"] for timer in await listed(hass)] == ["Monday wake-up"]


async def test_unlisted_rule_is_not_deleted(hass, lamp, bridge):
    with pytest.raises(HomeAssistantError) as refusal:
        await call(hass, "delete_timer", SWITCH, timer_id=9)

    assert refusal.value.translation_key == "no_such_timer"
    assert not bridge.received("DELETE")


async def test_write_is_read_back(hass, lamp, bridge, monkeypatch):
    monkeypatch.setattr(bridge, "_store", lambda *_: asyncio.sleep(0))

    for action, fields in (("update_timer", {"name": "New"}), ("delete_timer", {})):
        with pytest.raises(HomeAssistantError) as refusal:
            await call(hass, action, SWITCH, timer_id=1, **fields)
        assert refusal.value.translation_key == "rules_not_stored"


async def test_connection_works_with_a_served_api(hass, serve_api, dialect):
    switch, power = washer()
    api = await serve_api(switch, power, energy(12), dialect=dialect)
    entry = await connect(hass, "open_wemo", SimpleNamespace(address=api.base), key=KEY)
    rows = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    mirror, total = (
        next(row.entity_id for row in rows if row.unique_id.endswith(kind))
        for kind in ("_on_off", "_energy")
    )

    await call(hass, "switch.turn_off", mirror)
    await call(hass, "create_timer", mirror, start="22:00", end="06:30", days="fri")
    await call(hass, "update_timer", mirror, timer_id=1, days=["mon", "sun"])

    assert switch.commands == ["turn_off"]
    assert float(hass.states.get(total).state) == 12
    (timer,) = await listed(hass, "switch.washer")
    assert (timer["days"], timer["end"]) == (["mon", "sun"], "06:30:00")
    assert timer["owner"]  # The connection's key, which the API does not reveal.
    assert await listed(hass, mirror) == [
        timer | {"runs_on": "plug", "owner": None, "owner_name": None}
    ]
