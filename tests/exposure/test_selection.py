"""Which entities are exposed as the registries change, and under which ids."""

import pytest

from homeassistant.const import EntityCategory
from homeassistant.core_config import DATA_CUSTOMIZE
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
    label_registry as lr,
)
from homeassistant.helpers.entity_values import EntityValues
from tests.common import serve, set_options
from tests.serve.common import ON, SUCCESS
from tests.serve.entities import Cover, Sensor, Switch, add


@pytest.fixture(autouse=True)
def label_and_areas(hass):
    lr.async_get(hass).async_create("Panel")
    for name in ("Hall", "Shed"):
        ar.async_get(hass).async_create(name)


def edit(hass, entity, **changes):
    er.async_get(hass).async_update_entity(entity.entity_id, **changes)


def on_device(name):
    info = dr.DeviceInfo(identifiers={("fake", name)}, name=name)
    return Switch(f"{name} relay", device_info=info, has_entity_name=True)


async def test_nothing_is_exposed_by_default(serve_ihost):
    caller = await serve_ihost(Switch("Pump"), entities=[])
    assert await caller.devices() == {}


async def test_entities_labels_and_areas_combine_and_exclusion_wins(hass, serve_ihost):
    _, b, c, _ = switches = [Switch(name) for name in "ABCD"]
    selection = {"entities": ["switch.a"], "labels": ["panel"], "areas": ["hall"]}
    caller = await serve_ihost(*switches, **selection)
    edit(hass, b, labels={"panel"})
    edit(hass, c, area_id="hall")
    assert set(await caller.devices()) == set("ABC")

    everything = [switch.entity_id for switch in switches]
    await set_options(hass, caller.entry, **selection, exclude_entities=everything)
    assert await caller.devices() == {}


async def test_label_of_entity_or_device_applies_live(hass, serve_ihost):
    caller = await serve_ihost(
        relay := on_device("Pump"), entities=[], labels=["panel"]
    )
    edit(hass, relay, labels={"panel"})
    assert len(await caller.devices()) == 1
    edit(hass, relay, labels=set())
    assert len(await caller.devices()) == 0
    dr.async_get(hass).async_update_device(relay.device_entry.id, labels={"panel"})
    assert len(await caller.devices()) == 1
    lr.async_get(hass).async_delete("panel")
    assert len(await caller.devices()) == 0


@pytest.mark.parametrize("change", [{"labels": {"panel"}}, {"area_id": "hall"}])
async def test_child_devices_use_the_label_and_area_of_their_parent(
    hass, serve_ihost, change
):
    caller = await serve_ihost(
        strip := on_device("Strip"), entities=[], labels=["panel"], areas=["hall"]
    )
    parent = strip.device_entry.id
    part = dr.ChildDeviceInfo(
        identifiers={("fake", "1")}, parent_device_id=parent, name="Outlet"
    )
    await add(hass, Switch("Outlet", device_info=part))
    dr.async_get(hass).async_update_device(parent, **change)
    assert len(await caller.devices()) == 2


async def test_entity_area_overrides_the_device_area(hass, serve_ihost):
    caller = await serve_ihost(relay := on_device("Pump"), entities=[], areas=["hall"])
    dr.async_get(hass).async_update_device(relay.device_entry.id, area_id="hall")
    assert len(await caller.devices()) == 1
    edit(hass, relay, area_id="shed")
    assert len(await caller.devices()) == 0
    ar.async_get(hass).async_delete("shed")
    assert len(await caller.devices()) == 1


async def test_labels_and_areas_skip_doors_and_secondary_entities(hass, serve_ihost):
    skipped = [
        Cover("Garage", device_class="garage"),
        Cover("Gate", device_class="gate"),
        Cover("Customised"),
        Switch("Config", entity_category=EntityCategory.CONFIG),
        Sensor("Heat", 1, "°C", entity_category=EntityCategory.DIAGNOSTIC),
        Switch("Hidden", entity_registry_visible_default=False),
    ]
    hass.data[DATA_CUSTOMIZE] = EntityValues(
        {"cover.customised": {"device_class": "garage"}}
    )
    caller = await serve_ihost(*skipped, entities=[], labels=["panel"], areas=["hall"])
    for entity in skipped:
        edit(hass, entity, labels={"panel"}, area_id="hall")
    assert await caller.devices() == {}

    await set_options(
        hass, caller.entry, entities=[entity.entity_id for entity in skipped]
    )
    assert len(await caller.devices()) == len(skipped)


async def test_rename_keeps_the_id_and_sends_no_event(hass, serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"))
    serial = await caller.serial("Pump")
    stream = await caller.listen()

    edit(hass, pump, new_entity_id="switch.well")
    await hass.async_block_till_done()

    assert caller.entry.options["entities"] == ["switch.well"]
    assert await caller.request("PUT", f"devices/{serial}", {"state": ON}) == SUCCESS
    assert (await stream.next())[1]["payload"] == ON


async def test_exclusion_survives_a_rename_while_unloaded(hass, serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"), labels=["panel"])
    edit(hass, pump, labels={"panel"})
    await caller.delete("Pump")
    await hass.config_entries.async_unload(caller.entry.entry_id)
    edit(hass, pump, new_entity_id="switch.well")
    await hass.async_block_till_done()
    await hass.config_entries.async_setup(caller.entry.entry_id)
    assert await caller.devices() == {}


async def test_id_is_never_reused(hass, serve_ihost):
    caller = await serve_ihost(Switch("Pump"))
    serial = await caller.serial("Pump")
    stream = await caller.listen()

    er.async_get(hass).async_remove("switch.pump")
    await hass.async_block_till_done()
    assert await caller.devices() == {}
    await add(hass, Switch("Pump", unique_id="another"))

    assert await caller.serial("Pump") != serial
    assert [(await stream.next())[0] for _ in "12"] == ["deleteDevice", "addDevice"]


async def test_disabled_entity_is_no_longer_exposed(hass, serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"))
    edit(hass, pump, disabled_by=er.RegistryEntryDisabler.USER)
    assert await caller.devices() == {}


@pytest.mark.parametrize("unique_id", ["pump", None])
async def test_entity_of_a_reloading_integration_stays(hass, serve_ihost, unique_id):
    caller = await serve_ihost(pump := Switch("Pump", unique_id=unique_id))
    before = await caller.devices()
    await pump.platform.async_reset()
    assert await caller.devices() == {"Pump": before["Pump"] | {"online": False}}
    await add(hass, Switch("Pump", unique_id=unique_id))
    assert await caller.devices() == before


@pytest.mark.parametrize(
    ("api", "domain"),
    [
        ("ihost", "number"),
        ("gem", "number"),
        ("izot", "humidifier"),
        ("open_wemo", "climate"),
    ],
)
async def test_label_exposes_only_domains_that_the_api_supports(hass, api, domain):
    registry = er.async_get(hass)
    for name in (domain, "switch"):
        row = registry.async_get_or_create(
            name, "fake", "1", suggested_object_id="pump"
        )
        registry.async_update_entity(row.entity_id, labels={"panel"})
        hass.states.async_set(row.entity_id, "off", {"hvac_modes": ["off", "heat"]})
    entry = await serve(hass, api, labels=["panel"])
    exposed = entry.runtime_data.client.diagnostics()["exposed"]
    assert list(exposed.values()) == ["switch.pump"]
