"""Taking over from an Open Wemo Bridge."""

import pytest

from tests.common import connect, until_state
from tests.guards.contracts import PUMP, SPARE, TIMER, OpenWemo
from tests.simulators.open_wemo import OpenWemoSimulator
from tests.simulators.open_wemo.plugs import LAMP, MOTION, WASHER

from .common import PRIVATE, ids, import_ids, notices, old_id, refused, set_id, shown


@pytest.fixture
def name():
    return "open_wemo"


@pytest.fixture
async def bridge(socket_enabled):
    async with OpenWemoSimulator() as simulator:
        yield simulator


@pytest.fixture
async def report(hass, bridge, api):
    source = await connect(hass, "open_wemo", bridge)
    await until_state(hass, "sensor.washer_energy", "12.0")
    return await import_ids(api, source_entry_id=source.entry_id)


async def timers(api, plug_id):
    found = await api.ok("GET", f"{api.listing}/{plug_id}/timers")
    return [(timer["ruleId"], timer["name"]) for timer in found["timers"]]


async def test_plugs_keep_their_rows(api, bridge, report):
    served = {row["id"]: row for row in (await api.ok("GET", api.listing))["devices"]}
    for plug_id in bridge.plugs.keys() - {MOTION}:
        assert served[plug_id] == bridge.plugs[plug_id].row(real=True)
    [skipped] = report["skipped"]
    assert (skipped["id"], skipped["reason"]) == (MOTION, "unsupported")


async def test_insight_keeps_its_meter_and_threshold(api, bridge, report):
    washer = bridge.plugs[WASHER]
    insight = await api.ok("GET", f"{api.listing}/{WASHER}/insight")
    threshold = await api.ok("GET", f"{api.listing}/{WASHER}/threshold")
    assert insight["power"]["currentWatts"] == washer.watts
    assert threshold["thresholdWatts"] == washer.threshold


async def test_bridges_timers_are_listed_under_the_old_id(api, bridge, report):
    old = [(key, timer["name"]) for key, timer in bridge.plugs[LAMP].timers.items()]
    assert old
    assert await timers(api, LAMP) == old


async def test_insight_without_sensors_becomes_a_switch(api, report):
    await set_id(api, PRIVATE, WASHER, replace=True)
    row = (await api.ok("GET", f"{api.listing}/{WASHER}"))["device"]
    assert (row["name"], row["deviceType"]) == ("Washer", "Switch")


async def test_sensor_has_no_id(api, report):
    assert not [
        entity_id for entity_id in await ids(api) if "sensor." in str(entity_id)
    ]
    with refused("id_unsupported"):
        await set_id(api, "sensor.washer_power", old_id(api))


async def test_timers_and_names_go_with_an_entity_to_its_new_id(api):
    before = await timers(api, api.ids["Pump"])
    await api.ok("PATCH", f"{api.listing}/{api.ids['Pump']}", {"name": "Well"})
    await set_id(api, PUMP, old_id(api))
    assert await timers(api, old_id(api)) == before
    assert (await shown(api))[old_id(api)] == "Well"
    await set_id(api, PUMP, old_id(api), name="Spring")
    assert (await shown(api))[old_id(api)] == "Spring"


async def test_replacing_entity_adds_its_timers_to_those_of_the_id(api):
    own = TIMER | {"name": "Own"}
    await api.ok("POST", f"{api.listing}/{api.ids['Spare']}/timers", own)
    await set_id(api, PUMP, old_id(api))
    await set_id(api, SPARE, old_id(api), replace=True)
    assert await timers(api, old_id(api)) == [
        (1, "Morning"),
        (2, "Morning"),
        (3, "Own"),
    ]
    assert await timers(api, (await ids(api))[PUMP]) == []


def dialect_of(hass, api):
    return hass.config_entries.async_get_entry(api.entry_id).options["dialect"]


async def test_import_takes_over_the_bridges_dialect(hass, admin, bridge):
    source = await connect(hass, "open_wemo", bridge)
    api = OpenWemo(admin)
    api.attach(await admin.serve("open_wemo"))
    api.secret = await api.admit("app")
    await import_ids(api, source_entry_id=f" {source.entry_id} ", dry_run=True)
    assert dialect_of(hass, api) == "documented"
    await import_ids(api, source_entry_id=source.entry_id)
    weekdays = TIMER | {"dayId": 62}
    created = await api.ok("POST", f"{api.listing}/{LAMP}/timers", weekdays)
    assert created["timer"]["dayId"] == 62
    assert not notices(hass)


async def test_dialect_that_a_caller_has_used_stays(hass, api, report):
    assert dialect_of(hass, api) == "documented"
    [notice] = notices(hass)
    assert "wrong weekdays" in notice
