"""Every served API on a full disk, and with a damaged or newer storage file."""

import asyncio
import json

import pytest

from custom_components.gateway_bridge.serve import ids
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
)
from tests.common import issues, set_options
from tests.disk import full_disk
from tests.serve.entities import Switch, add
from tests.served_ids.common import import_ids, old_id, set_id, shown, turn_on

from .admin import served_of


async def reload(api):
    await api.admin.hass.config_entries.async_reload(api.entry_id)
    if api.admin.entry(api.entry_id).state is ConfigEntryState.LOADED:
        await api.resume()


async def expose(api, *entity_ids):
    entry = api.admin.entry(api.entry_id)
    entities = [*entry.options["entities"], *entity_ids]
    await set_options(api.admin.hass, entry, **entry.options | {"entities": entities})


async def id_of(api, name):
    """Return the id of the device with this name in the device list."""
    rows = await api.ok("GET", api.listing)
    if isinstance(rows, dict):
        rows = rows.get("devices") or rows["data"]["device_list"]
    [row] = (row for row in rows if name in {row["name"], row.get("label")})
    return row.get("id") or row["serial_number"]


async def lose_registry_entry(api, switch):
    """Reload as if a power cut came before core saved the switch's registry entry."""
    hass = api.admin.hass
    registry = er.async_get(api.admin.hass)
    await hass.config_entries.async_unload(api.entry_id)
    old = registry.async_get(switch.entity_id)
    registry.async_remove(switch.entity_id)
    await hass.async_block_till_done()
    registry.deleted_entities.clear()
    await add(hass, switch := Switch(switch.name, unique_id=old.unique_id))
    assert registry.async_get(switch.entity_id).id != old.id
    await reload(api)
    return switch


@pytest.mark.parametrize("name", ["ihost", "izot", "open_wemo"])
async def test_each_write_is_an_error_until_it_is_on_disk(api):
    for request in (request for request in api.requests() if request.stage):
        before = await api.read()
        with full_disk():
            reply = await api.send(*request[:3])
        assert api.faulted(reply), (request, reply)
        assert await api.read() == before, request

        await api.ok(*request[:3])
        assert await api.read() != before, request
    after = await api.read()
    await reload(api)
    assert await api.read() == after


async def test_full_disk_stops_no_command(hass, api):
    with full_disk():
        await api.ok("GET", api.listing)
        for request in (request for request in api.requests() if not request.stage):
            if "capabilities" not in (request.body or ()):
                await api.ok(*request[:3])
    assert hass.states.get("input_boolean.pump").state == "on"


@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_number_is_not_served_until_it_is_on_disk(hass, api, caplog):
    before = await api.read()
    with full_disk():
        await expose(api, *await add(hass, Switch("Heater")))
        assert await api.read() == before
        for request in (request for request in api.requests() if not request.stage):
            await api.ok(*request[:3])
    assert hass.states.get("input_boolean.pump").state == "on"
    assert caplog.text.count("could not be saved, so") == 1
    assert await id_of(api, "Heater") not in api.ids.values()


@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_restart_on_a_full_disk_gives_no_number_twice(hass, api):
    before = await api.read()
    with full_disk():
        await expose(api, *await add(hass, Switch("Heater")))
        await api.ok("GET", api.listing)
        await reload(api)
        assert await api.read() == before
    await expose(api, *await add(hass, Switch("Fan")))
    numbers = {
        name: await id_of(api, name) for name in ("Fan", "Heater", "Pump", "Spare")
    }
    assert len(set(numbers.values())) == 4
    await reload(api)
    assert numbers == {name: await id_of(api, name) for name in numbers}


@pytest.mark.parametrize("name", ["gem"])
async def test_zone_stays_when_its_new_room_has_no_number(hass, api):
    async def room():
        [zone] = await api.ok("GET", f"{api.listing}?name=pump")
        return zone["site_space_id"]

    with full_disk():
        shed = ar.async_get(hass).async_create("Shed")
        er.async_get(hass).async_update_entity("input_boolean.pump", area_id=shed.id)
        assert await room() is None
    assert await room() == 1


@pytest.mark.parametrize("name", ["izot"])
async def test_device_stays_current_when_its_new_datapoint_has_no_number(hass, api):
    async def values():
        path = f"{api.listing}{await id_of(api, 'Vent')}/datapoints/"
        return [point["value"] for point in await api.ok("GET", path)]

    hass.states.async_set("light.vent", "off", {"friendly_name": "Vent"})
    await expose(api, "light.vent")
    [off] = await values()
    with full_disk():
        dimmable = {"supported_color_modes": ["brightness"], "friendly_name": "Vent"}
        hass.states.async_set("light.vent", "on", dimmable)
        [on] = await values()
    assert on != off
    assert len(await values()) == 2


async def test_damaged_or_newer_store_is_kept_and_nothing_is_served(hass, api, file):
    for request in api.requests():
        await api.ok(*request[:3])
    before = await api.read()
    await reload(api)
    good = json.loads(text := file.read_text())
    tables = good["data"]
    damages = [
        (json.dumps(good | {"version": 2}), "storage_newer"),
        *(
            (
                json.dumps(good | {"data": tables | {table: {"1": "?"}}}),
                "storage_damaged",
            )
            for table in tables
        ),
        (text[: len(text) // 2], "storage_damaged"),
        ("\0" * len(text), "storage_damaged"),
    ]
    for damaged, problem in damages:
        await hass.config_entries.async_unload(api.entry_id)
        file.write_text(damaged)
        await reload(api)
        raised = [issue.translation_key for issue in issues(hass)]
        assert [key for key in raised if key != "entity_withdrawn"] == [problem], (
            damaged
        )
        assert (await api.send("GET", api.listing)).status == 503
        assert damaged in (
            path.read_text() for path in file.parent.glob(f"{file.name}*")
        )

    file.write_text(text)
    await reload(api)
    assert {issue.translation_key for issue in issues(hass)} <= {"entity_withdrawn"}
    assert await api.read() == before


@pytest.mark.parametrize(("name", "table"), [("gem", "zone"), ("izot", "device")])
async def test_lost_counter_gives_no_number_twice(hass, api, file, table):
    taken = await id_of(api, "Pump")
    await hass.config_entries.async_unload(api.entry_id)
    stored = json.loads(file.read_text())
    stored["data"][f"{table}_numbers"][""] = taken - 1
    file.write_text(json.dumps(stored))
    await reload(api)
    await expose(api, *await add(hass, Switch("Heater")))
    assert await id_of(api, "Heater") != await id_of(api, "Pump") == taken


async def test_id_outlasts_a_registry_entry_that_was_never_saved(hass, api):
    await expose(api, *await add(hass, heater := Switch("Heater")))
    served = await id_of(api, "Heater")
    for _ in range(2):
        heater = await lose_registry_entry(api, heater)
        assert await id_of(api, "Heater") == served

    # The id now follows the new registry entry, even if the unique id changes.
    await hass.config_entries.async_unload(api.entry_id)
    er.async_get(hass).async_update_entity(heater.entity_id, new_unique_id="migrated")
    newcomer = await add(hass, Switch("Fan", unique_id="switch.heater"))
    await reload(api)
    await expose(api, *newcomer)
    assert await id_of(api, "Fan") != await id_of(api, "Heater") == served


async def test_assigned_id_outlasts_a_registry_entry_that_was_never_saved(hass, api):
    await add(hass, heater := Switch("Heater"))
    await set_id(api, heater.entity_id, old_id(api))
    heater = await lose_registry_entry(api, heater)
    assert await turn_on(api, old_id(api))
    assert heater.is_on


@pytest.mark.parametrize("name", ["ihost"])
async def test_channel_outlasts_a_registry_entry_that_was_never_saved(hass, api):
    registry = er.async_get(hass)

    def add_select():
        select = registry.async_get_or_create("select", "fake", "mode").entity_id
        hass.states.async_set(select, "on", {"options": ["on", "off", "stay"]})
        return select

    select = add_select()
    mode = {"capability": "startup", "permission": "1110"}
    shape = {"display_category": "plug", "capabilities": [mode]}
    row = {"entity_id": select, "id": old_id(api), "channel": "startup", "shape": shape}
    await import_ids(api, ids=[row])
    before = await shown(api)
    assert old_id(api) in before
    await hass.config_entries.async_unload(api.entry_id)
    registry.async_remove(select)
    hass.states.async_remove(select)
    await hass.async_block_till_done()
    registry.deleted_entities.clear()
    add_select()
    await reload(api)
    assert await shown(api) == before


@pytest.mark.parametrize("name", ["gem"])
@pytest.mark.parametrize("known_by", ["identifiers", "connections"])
async def test_id_outlasts_a_device_that_was_never_saved(hass, api, known_by):
    def switch(name):
        return Switch(name, device_info={known_by: {("fake", name)}, "name": name})

    await expose(api, *await add(hass, switch("Heater"), switch("Fan")))
    before = await api.read()
    devices = dr.async_get(hass)
    await hass.config_entries.async_unload(api.entry_id)
    for entity_id in ("switch.heater", "switch.fan"):
        devices.async_remove_device(er.async_get(hass).async_get(entity_id).device_id)
    await hass.async_block_till_done()
    devices._deleted_devices.clear()  # noqa: SLF001
    await add(hass, switch("Fan"), switch("Heater"))
    await reload(api)
    assert {"heater", "fan"} < before["device"].keys()
    assert await api.read() == before


@pytest.mark.parametrize("name", ["ihost"])
async def test_id_is_on_disk_before_it_is_listed(hass, api, file):
    await add(hass, Switch("Heater"))
    entry = api.admin.entry(api.entry_id)
    storage = served_of(api).context.storage
    async with storage.section("notes", dict).edit():
        options = entry.options | {"entities": ["switch.heater"]}
        hass.config_entries.async_update_entry(entry, options=options)
        listing = asyncio.create_task(id_of(api, "Heater"))
        assert not (await asyncio.wait([listing], timeout=0.1))[0]
    assert await listing in json.loads(file.read_text())["data"]["ids"]


@pytest.mark.parametrize("name", ["ihost"])
async def test_ids_that_core_has_saved_are_not_stored(hass, api, file, monkeypatch):
    def heater_entry():
        return er.async_get(hass).async_get("switch.heater")

    monkeypatch.setattr(ids, "_is_new", lambda entry: entry is heater_entry())
    pump = await id_of(api, "Pump")
    await expose(api, "input_boolean.private", *await add(hass, Switch("Heater")))
    heater = await id_of(api, "Heater")
    assert list(json.loads(file.read_text())["data"]["ids"]) == [heater]
    await reload(api)
    assert await id_of(api, "Pump") == pump
