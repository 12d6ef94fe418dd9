"""Ids stay with their loads while entities, entries and gateways change."""

import asyncio

import pytest
import voluptuous as vol

from custom_components.gateway_bridge.serve import id_admin
from custom_components.gateway_bridge.serve.journal import Journal
from homeassistant.helpers import entity_registry as er
from tests.guards.contracts import CHIME, PUMP, SPARE
from tests.serve.entities import Light, add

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

ONLY_GEM = pytest.mark.parametrize("name", ["gem"])


@pytest.mark.parametrize("was_deleted", [False, True])
async def test_import_does_not_give_a_reserved_id_to_another_device(
    hass, api, was_deleted
):
    door = {"id": old_id(api), "name": "Front door"}
    await import_ids(api, ids=[door | {"entity_id": SPARE if was_deleted else None}])
    er.async_get(hass).async_remove(SPARE)
    await hass.async_block_till_done()
    heater = {"entity_id": PRIVATE, "id": old_id(api), "name": "Heater"}
    with refused("id_taken", "Front door", PRIVATE):
        await import_ids(api, ids=[heater])
    assert not await turn_on(api, old_id(api))
    await import_ids(api, ids=[door | {"entity_id": PRIVATE}])
    assert await turn_on(api, old_id(api))


async def test_automatic_id_of_an_entity_that_is_not_loaded_is_taken(hass, api):
    hass.states.async_remove(PUMP)
    await reload(hass, api)
    with refused("id_taken", PUMP, PRIVATE):
        await set_id(api, PRIVATE, api.ids["Pump"])


async def test_entity_that_gains_a_registry_entry_can_get_its_id_again(hass, api):
    hass.states.async_set("switch.plain", "off")
    await set_id(api, "switch.plain", old_id(api))
    hass.states.async_remove("switch.plain")
    er.async_get(hass).async_get_or_create(
        "switch", "test", "1", suggested_object_id="plain"
    )
    hass.states.async_set("switch.plain", "off")
    await hass.async_block_till_done()
    assert (await ids(api))[None] == old_id(api)
    await set_id(api, "switch.plain", old_id(api), replace=True)
    assert old_id(api) in await shown(api)


@ONLY_GEM
async def test_macro_that_is_not_loaded_does_not_take_a_zones_id(hass, api):
    await set_id(api, PUMP, 40)
    state = hass.states.get(CHIME)
    hass.states.async_remove(CHIME)
    await reload(hass, api)
    with refused("id_not_loaded", CHIME):
        await set_id(api, CHIME, 40, replace=True)
    hass.states.async_set(CHIME, state.state, state.attributes)
    assert await turn_on(api, 40)
    assert switched_on(hass) == {PUMP}


@ONLY_GEM
async def test_listed_rows_keep_a_reserved_macro_id_apart_from_a_zones(api):
    await set_id(api, PUMP, 40)
    await set_id(api, CHIME, 40)
    await set_id(api, CHIME, 41)
    before = await rows(api)
    await import_ids(api, ids=[row for row in before if row["id"] == 40][1:])
    assert await rows(api) == before


@ONLY_GEM
async def test_listed_rows_keep_the_names_of_entities_with_one_label(hass, api):
    for entity_id in (PUMP, SPARE):
        er.async_get(hass).async_update_entity(entity_id, name="Same")
    for entity_id in ("scene.one", "scene.two"):
        hass.states.async_set(entity_id, "unknown", {"friendly_name": "Same"})
    entry = api.admin.entry(api.entry_id)
    options = entry.options | {"entities": [PUMP, SPARE, "scene.one", "scene.two"]}
    hass.config_entries.async_update_entry(entry, options=options)
    await hass.async_block_till_done()
    paths = ("/api/data/zone", "/api/data/macro")
    before = [await api.ok("GET", path) for path in paths]
    await import_ids(api, ids=await rows(api))
    assert [await api.ok("GET", path) for path in paths] == before


@pytest.mark.parametrize("name", ["ihost", "gem", "izot"])
async def test_import_waits_for_a_cover_whose_class_is_not_known_yet(hass, api):
    hass.states.async_set("cover.drive", "unavailable")
    reply = await import_ids(api, ids=[{"entity_id": "cover.drive", "id": old_id(api)}])
    assert [row["reason"] for row in reply["skipped"]] == ["set_by_name"]
    garage = {"device_class": "garage", "supported_features": 3}
    hass.states.async_set("cover.drive", "closed", garage)
    await hass.async_block_till_done()
    assert old_id(api) not in await shown(api)


async def test_one_of_two_simultaneous_actions_gets_an_id(api):
    results = await asyncio.gather(
        *(set_id(api, entity_id, old_id(api)) for entity_id in (PRIVATE, SPARE)),
        return_exceptions=True,
    )
    assert results[1].translation_key == "id_taken"
    assert (await ids(api))[PRIVATE] == old_id(api)


async def test_reload_waits_for_a_change_that_is_being_saved(hass, api, monkeypatch):
    make = Journal.async_make

    async def reload_and_make(*arguments, **options):
        hass.config_entries.async_schedule_reload(api.entry_id)
        for _ in range(200):
            await asyncio.sleep(0)
        await make(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Journal, "async_make", reload_and_make)
        await set_id(api, PRIVATE, old_id(api))
    await hass.async_block_till_done()
    await api.resume()
    assert await turn_on(api, old_id(api))


@pytest.mark.parametrize("served_id", [1.10, 1234e56])
async def test_id_that_yaml_has_read_as_a_fraction_or_power_is_refused(api, served_id):
    with pytest.raises(vol.Invalid, match="quotes"):
        await set_id(api, PRIVATE, served_id)


async def test_dry_run_reports_too_many_ids(api, monkeypatch):
    monkeypatch.setattr(id_admin, "MAX_IDS", 1)
    with refused("invalid_value", "at most 1"):
        await import_ids(
            api, ids=[{"id": old_id(api, n)} for n in (40, 41)], dry_run=True
        )


@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_rows_can_be_restored_after_the_highest_id_was_set(hass, api):
    await set_id(api, PRIVATE, 999_999_999)
    entry = api.admin.entry(api.entry_id)
    entities = [*entry.options["entities"], *await add(hass, Light("Later"))]
    hass.config_entries.async_update_entry(
        entry, options=entry.options | {"entities": entities}
    )
    await hass.async_block_till_done()
    before = await ids(api)
    await import_ids(api, ids=await rows(api))
    assert await ids(api) == before
