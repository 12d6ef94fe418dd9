"""An id that the owner sets reaches its entity and no other, on every API."""

import pytest

from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import entity_registry as er
from tests.callers.common import act, add_guest
from tests.common import call, set_options
from tests.guards.contracts import PUMP, SPARE

from .common import (
    PRIVATE,
    ids,
    import_ids,
    old_id,
    refused,
    reload,
    rows,
    set_id,
    shown,
    switched_on,
    turn_on,
)


async def test_listed_ids_are_the_ones_that_callers_see(api):
    listed = await ids(api)
    assert (listed[PUMP], listed[SPARE]) == (api.ids["Pump"], api.ids["Spare"])


async def test_set_id_exposes_the_entity_and_changes_no_other_id(hass, api):
    before = await shown(api)
    reply = await set_id(api, PRIVATE, old_id(api), name="Hall")
    row = {"entity_id": PRIVATE, "id": old_id(api), "name": "Hall", "channel": None}
    assert reply == {"ids": [row]}
    assert any(row.items() <= listed.items() for listed in await rows(api))
    assert await shown(api) == before | {old_id(api): "Hall"}
    assert await turn_on(api, old_id(api))
    assert switched_on(hass) == {PRIVATE}
    history = await act(api, "request_history", limit=1)
    assert history["requests"][0]["entity_ids"] == [PRIVATE]


async def test_id_and_name_survive_a_rename_and_a_reload(hass, api):
    await set_id(api, PRIVATE, f" {old_id(api)} ", name=" Hall ")
    er.async_get(hass).async_update_entity(
        PRIVATE, new_entity_id="input_boolean.porch", name="Porch"
    )
    await hass.async_block_till_done()
    assert (await shown(api))[old_id(api)] == "Hall"
    await reload(hass, api)
    assert (await shown(api))[old_id(api)] == "Hall"
    assert await turn_on(api, old_id(api))
    assert switched_on(hass) == {"input_boolean.porch"}


async def test_entity_loses_the_id_that_it_had(hass, api):
    await set_id(api, PUMP, old_id(api))
    await set_id(api, PUMP, old_id(api, 41))
    assert not await turn_on(api, api.ids["Pump"])
    assert not await turn_on(api, old_id(api))
    assert (await ids(api))[None] == old_id(api)
    assert switched_on(hass) == set()


@pytest.mark.parametrize("is_assigned", [False, True])
async def test_taken_id_is_refused_until_it_is_replaced(hass, api, is_assigned):
    taken = old_id(api) if is_assigned else api.ids["Pump"]
    if is_assigned:
        await set_id(api, PUMP, taken)
    before = await rows(api)
    with refused("id_taken", taken, PUMP, PRIVATE):
        await set_id(api, PRIVATE, taken)
    assert await rows(api) == before

    await set_id(api, PRIVATE, taken, replace=True)
    after = await ids(api)
    assert after[PRIVATE] == taken != after[PUMP]
    await reload(hass, api)
    assert await ids(api) == after
    assert await turn_on(api, taken)
    assert switched_on(hass) == {PRIVATE}
    assert await turn_on(api, after[PUMP])
    assert switched_on(hass) == {PRIVATE, PUMP}


async def test_replaced_entity_is_hidden_if_only_its_id_exposed_it(hass, api):
    await set_id(api, PRIVATE, old_id(api), name="Hall")
    await set_id(api, SPARE, old_id(api), replace=True)
    assert PRIVATE not in await ids(api)
    assert (await shown(api))[old_id(api)] == "Hall"


async def test_id_of_a_deselected_entity_is_unknown_and_stays_its_own(hass, api):
    await set_id(api, PRIVATE, old_id(api))
    await set_options(hass, api.admin.entry(api.entry_id), entities=[PUMP])
    await api.resume()
    assert await turn_on(api, api.ids["Pump"])
    assert not await turn_on(api, old_id(api))
    with refused("id_taken", PRIVATE):
        await set_id(api, PUMP, old_id(api))


async def test_id_of_a_deleted_entity_is_free(hass, api):
    await set_id(api, PRIVATE, old_id(api))
    er.async_get(hass).async_remove(PRIVATE)
    await hass.async_block_till_done()
    assert not await turn_on(api, old_id(api))
    await set_id(api, PUMP, old_id(api))
    assert await turn_on(api, old_id(api))
    assert switched_on(hass) == {PUMP}


async def test_id_leaves_a_scope_with_its_entity(hass, api):
    await set_id(api, PUMP, old_id(api), name="Hall")
    guest = await add_guest(api, entities=[PUMP])
    assert await shown(api, secret=guest.secret) == {old_id(api): "Hall"}
    await set_id(api, SPARE, old_id(api), replace=True)
    assert list((await shown(api, secret=guest.secret)).values()) == ["Pump"]
    assert not await turn_on(api, old_id(api), secret=guest.secret)
    assert switched_on(hass) == set()


async def test_set_id_undoes_an_exclusion_but_an_import_does_not(hass, api):
    entry = api.admin.entry(api.entry_id)
    await set_options(hass, entry, entities=[PUMP], exclude_entities=[PRIVATE])
    await api.resume()
    reply = await import_ids(api, ids=[{"entity_id": PRIVATE, "id": old_id(api)}])
    assert [row["reason"] for row in reply["skipped"]] == ["excluded"]
    assert not await turn_on(api, old_id(api))
    await set_id(api, PRIVATE, old_id(api))
    assert await turn_on(api, old_id(api))


@pytest.mark.parametrize(
    ("entity_id", "key"),
    [("switch.missing", "id_no_entity"), ("sun.sun", "id_unsupported")],
)
async def test_entity_that_cannot_be_served_is_refused(hass, api, entity_id, key):
    hass.states.async_set("sun.sun", "above_horizon")
    with refused(key, entity_id):
        await set_id(api, entity_id, old_id(api))


async def test_served_apis_own_entity_is_refused(hass, api):
    own = er.async_entries_for_config_entry(er.async_get(hass), api.entry_id)
    with refused("id_would_loop"):
        await set_id(api, own[0].entity_id, old_id(api))


@pytest.mark.parametrize("served_id", ["", "a/b", "two words"])
async def test_id_that_callers_could_not_send_is_refused(api, served_id):
    with refused("invalid_value", PRIVATE):
        await set_id(api, PRIVATE, served_id)


async def test_only_an_administrator_sets_an_id(hass, api, hass_read_only_user):
    with pytest.raises(Unauthorized):
        await call(
            hass,
            "set_served_id",
            PRIVATE,
            context=Context(user_id=hass_read_only_user.id),
            config_entry_id=api.entry_id,
            id=old_id(api),
        )


async def test_listed_rows_can_be_imported_unchanged(api):
    await set_id(api, PRIVATE, old_id(api), name="Hall")
    before, seen = await ids(api), await shown(api)
    reply = await import_ids(api, ids=await rows(api))
    assert reply["conflicts"] == reply["skipped"] == []
    assert (await ids(api), await shown(api)) == (before, seen)


async def test_import_with_a_conflict_changes_nothing(api):
    before = await rows(api)
    wanted = [
        {"entity_id": PRIVATE, "id": old_id(api)},
        {"entity_id": SPARE, "id": api.ids["Pump"]},
    ]
    [conflict] = (await import_ids(api, ids=wanted, dry_run=True))["conflicts"]
    assert (conflict["entity_id"], conflict["held_by"]) == (SPARE, PUMP)
    with refused("id_taken", SPARE, PUMP):
        await import_ids(api, ids=wanted)
    assert await rows(api) == before
    await import_ids(api, ids=wanted, replace=True)
    assert (await ids(api))[SPARE] == api.ids["Pump"]


async def test_reserved_id_conflicts_with_an_automatic_one(api):
    with refused("id_conflicts", api.ids["Pump"], PUMP):
        await import_ids(api, ids=[{"id": api.ids["Pump"]}])


@pytest.mark.parametrize(
    ("entities", "numbers", "key"),
    [
        ((PUMP, PRIVATE), (40, 40), "id_not_replaceable"),
        ((PRIVATE, PRIVATE), (40, 41), "id_entity_has_another"),
    ],
)
async def test_rows_that_contradict_each_other_are_refused(api, entities, numbers, key):
    wanted = [
        {"entity_id": entity_id, "id": old_id(api, number)}
        for entity_id, number in zip(entities, numbers, strict=True)
    ]
    with refused(key, PRIVATE):
        await import_ids(api, ids=wanted, replace=True)


@pytest.mark.parametrize("fields", [{}, {"ids": [], "source_entry_id": "any"}])
async def test_import_needs_either_a_gateway_or_rows(api, fields):
    with refused("id_source_or_rows"):
        await import_ids(api, **fields)
