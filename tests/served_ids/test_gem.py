"""Taking over from a GEM controller."""

import pytest

from homeassistant.helpers import entity_registry as er
from tests.guards.contracts import CHIME, PUMP, SPARE, Gem
from tests.simulators.gem import household

from .common import (
    PRIVATE,
    ids,
    import_ids,
    refused,
    rows,
    set_id,
    switched_on,
    turn_on,
)

GUARDED = {19, 20, 21, 22}
"""The gate, the garage door and the two locks."""
DISABLED = 26
COLUMNS = ("name", "label", "subsystem_id", "device_id", "site_space_id", "address")


@pytest.fixture
async def api(admin, source):
    """Serve a GEM API that has not given out any id yet."""
    api = Gem(admin)
    api.attach(await admin.serve("gem", entities=[PUMP, CHIME]))
    api.secret = await api.admit("panel")
    return api


async def table(api, name):
    return {row["id"]: row for row in await api.ok("GET", f"/api/data/{name}")}


async def run(api, **macro):
    return api.succeeded(await api.send("POST", "/api/control/macro", macro))


async def test_zones_keep_their_rows(api, report):
    served = await table(api, "zone")
    old = {row["id"]: row for row in household.tables()["zone"]}
    assert served.keys() & old.keys() == old.keys() - GUARDED - {DISABLED}
    for number in served.keys() & old.keys():
        columns = [*COLUMNS, "state", *({"temperature", "unit"} & old[number].keys())]
        if old[number]["control"]:
            columns.append("control")
        assert {name: served[number][name] for name in columns} == {
            name: old[number][name] for name in columns
        }


@pytest.mark.parametrize("name", ["subsystem", "site_space", "device"])
async def test_rows_that_zones_refer_to_are_kept(api, report, name):
    served = await table(api, name)
    old = {row["id"]: row for row in household.tables()[name]}
    zones = await table(api, "zone")
    for number, zone in zones.items():
        if (related := zone[f"{name}_id"]) is None:
            continue
        if number < DISABLED:
            assert served[related]["name"] == old[related]["name"]
        else:
            assert related in served
            assert related not in old or served[related]["name"] == old[related]["name"]


async def test_device_passwords_are_not_imported(api, report):
    assert household.DEVICE_SECRET not in str(await rows(api))


async def test_doors_are_reserved_until_they_are_set_by_name(hass, api, report):
    skipped = {r["id"]: r for r in report["skipped"] if r["reason"] == "set_by_name"}
    assert skipped.keys() == GUARDED
    unlock = ("POST", "/api/control/command", {"zone": 21, "action": "unlock"})
    assert (await api.send(*unlock)).status == 404
    await set_id(api, skipped[21]["entity_id"], 21)
    await api.ok(*unlock)
    assert hass.states.get(skipped[21]["entity_id"]).state == "unlocked"
    assert (await table(api, "zone"))[21]["name"] == "front_door"


async def test_automatic_ids_come_after_all_imported_ones(api, report):
    listed = await ids(api)
    assert (listed[PUMP], listed[CHIME]) == (DISABLED + 1, len(household.MACROS) + 1)


@pytest.mark.parametrize(
    "macro", [{"macro_id": 2}, {"macro": "good_morning"}, {"macro": "Good Morning"}]
)
async def test_macro_runs_by_its_old_id_or_name(hass, api, report, macro):
    assert await run(api, **macro)
    assert (await table(api, "zone"))[14]["state"] == "on"


async def test_old_macro_name_never_runs_another_macro(hass, api, report):
    er.async_get(hass).async_update_entity(CHIME, name="Old Party")
    await hass.async_block_till_done()
    assert not await run(api, macro="old_party")
    assert not await run(api, macro="Old Party")
    assert hass.states.get(CHIME).state == "unknown"


async def test_macro_name_in_use_is_a_conflict(hass, api, source):
    await set_id(api, CHIME, 9, name="Good night")
    with refused("id_not_replaceable", "good_night", CHIME):
        await import_ids(api, source_entry_id=source.entry_id)


async def test_ids_given_out_before_the_import_are_conflicts(api, source):
    await table(api, "macro")
    reply = await import_ids(api, source_entry_id=source.entry_id, dry_run=True)
    assert [(c["id"], c["held_by"]) for c in reply["conflicts"]] == [(1, CHIME)]


async def test_id_moves_to_a_native_entity(hass, api, report):
    await set_id(api, PRIVATE, 14, replace=True)
    assert await turn_on(api, 14)
    assert switched_on(hass) == {PRIVATE}
    assert hass.states.get("switch.kitchen_coffee_machine").state == "off"
    assert (await table(api, "zone"))[14]["name"] == "coffee_machine"


async def test_second_import_changes_nothing(api, source, report):
    before = await rows(api)
    assert await import_ids(api, source_entry_id=source.entry_id) == report
    assert await rows(api) == before


async def test_listed_rows_rebuild_the_tables_in_a_new_entry(hass, admin, api, report):
    saved, zones = await rows(api), await table(api, "zone")
    await hass.config_entries.async_remove(api.entry_id)
    api.attach(await admin.serve("gem"))
    api.secret = await api.admit("panel")
    await import_ids(api, ids=saved)
    assert await table(api, "zone") == zones


async def test_connection_of_another_kind_is_refused(api):
    with refused("id_wrong_source"):
        await import_ids(api, source_entry_id=api.entry_id)


async def test_only_a_sensor_can_be_a_zones_temperature(hass, api):
    with refused("invalid_value", "channel"):
        await set_id(api, PRIVATE, 5, channel="temperature")


async def test_saved_rows_undo_the_renumbering_after_a_restored_backup(hass, admin):
    api = Gem(admin)
    api.attach(await admin.serve("gem", entities=[PUMP, PRIVATE]))
    saved = await rows(api)
    await hass.config_entries.async_remove(api.entry_id)
    api.attach(await admin.serve("gem", entities=[SPARE]))
    assert await ids(api) == {SPARE: 1}
    await import_ids(api, ids=saved, replace=True)
    assert await ids(api) == {PRIVATE: 1, PUMP: 2, SPARE: 3}


async def test_channel_may_be_typed_with_a_capital(api, report):
    [old] = (row for row in await rows(api) if row["channel"] == "temperature")
    [row] = (await set_id(api, old["entity_id"], old["id"], channel="Temperature"))[
        "ids"
    ]
    assert row["channel"] == "temperature"
