"""An older entry's labels and areas leave out new entity types until the owner agrees."""

import pytest

from custom_components.gateway_bridge.exposure import new_types
from custom_components.gateway_bridge.systems.served.contracts import CONTRACTS
from homeassistant.helpers import (
    area_registry as ar,
    entity_registry as er,
    issue_registry as ir,
    label_registry as lr,
)
from tests.common import fix_issue, issues, make_older, serve, set_options
from tests.serve.entities import Humidifier, Number, Sensor, Siren, Switch, add

from .common import Guest, add_guest

NEW = {
    "ihost": lambda name: Sensor(name, 9, "lx", device_class="illuminance"),
    "gem": Siren,
    "izot": Number,
}
# The iHost API gained domains as well as device classes.
LATE = NEW | {"ihost": Humidifier}
RELEASED_DOMAINS = {
    "ihost": "switch input_boolean light fan cover valve climate sensor binary_sensor"
    " event camera alarm_control_panel",
    "gem": "light switch input_boolean fan cover valve lock climate sensor"
    " binary_sensor script scene button input_button",
    "izot": "light switch input_boolean fan cover valve sensor binary_sensor script"
    " scene button input_button",
    "open_wemo": "switch input_boolean light fan valve humidifier siren sensor",
}


@pytest.fixture(params=NEW)
def name(request):
    return request.param


async def add_labelled(hass, *entities):
    for entity_id in await add(hass, *entities):
        er.async_get(hass).async_update_entity(entity_id, labels={"panel"})
    await hass.async_block_till_done()
    return entities[0].entity_id


async def reload(hass, api):
    assert await hass.config_entries.async_reload(api.entry_id)
    await hass.async_block_till_done()
    await api.resume()


async def edit(hass, api, **changes):
    step = await set_options(hass, api.entry, **{**api.entry.options, **changes})
    assert step["type"] == "create_entry", step


async def shown(api, guest=None):
    """Return the names of this file's entities that a caller is shown."""
    names = await (guest or Guest(api, None, api.secret)).names()
    return names & {"Old", "New", "Late"}


def waiting(hass):
    return [
        line.strip("-` ")
        for issue in issues(hass, "new_entity_types")
        for line in issue.translation_placeholders["entities"].splitlines()
    ]


async def has_checkbox(hass, entry):
    step = await hass.config_entries.options.async_init(entry.entry_id)
    return "include_new_types" in step["data_schema"].schema


@pytest.fixture
async def older(hass, serve_api, name):
    """Return an API from before the update, whose label has an old and a new type."""
    lr.async_get(hass).async_create("Panel")
    hall = ar.async_get(hass).async_create("Hall")
    api = await serve_api(name, labels=["panel"], areas=[hall.id])
    api.entry = hass.config_entries.async_get_entry(api.entry_id)
    await hass.config_entries.async_unload(api.entry_id)
    make_older(hass, api.entry)
    api.new = await add_labelled(hass, NEW[name]("New"), Switch("Old"))
    await reload(hass, api)
    return api


def test_every_domain_added_since_the_release_is_marked_as_new():
    for api, contract in CONTRACTS.items():
        unmarked = set(contract.domains) - set(contract.new_domains)
        assert unmarked == set(RELEASED_DOMAINS[api].split())


async def test_new_entry_includes_every_type(hass, serve_api, name):
    await add_labelled(hass, NEW[name]("New"), Switch("Old"))
    api = await serve_api(name, labels=["panel"])
    assert await shown(api) == {"Old", "New"}
    assert not issues(hass)
    entry = hass.config_entries.async_get_entry(api.entry_id)
    assert not await has_checkbox(hass, entry)


async def test_new_types_wait_until_the_repair_is_confirmed(hass, older, name):
    assert (await shown(older), waiting(hass)) == ({"Old"}, [older.new])

    (late,) = await add(hass, LATE[name]("Late"))
    er.async_get(hass).async_update_entity(late, area_id="hall")
    await edit(hass, older, allow_remote=True)
    await edit(hass, older, include_new_types=False)
    assert (await shown(older), waiting(hass)) == ({"Old"}, sorted([older.new, late]))
    await reload(hass, older)
    assert (await shown(older), waiting(hass)) == ({"Old"}, sorted([older.new, late]))

    await fix_issue(hass, *issues(hass))
    assert (await shown(older), issues(hass)) == ({"Old", "New", "Late"}, [])
    await edit(hass, older, allow_remote=False)
    await reload(hass, older)
    assert (await shown(older), issues(hass)) == ({"Old", "New", "Late"}, [])


async def test_options_agree_after_the_repair_was_ignored(hass, older):
    (issue,) = issues(hass)
    ir.async_ignore_issue(hass, issue.domain, issue.issue_id, True)
    await reload(hass, older)
    assert issues(hass)[0].dismissed_version
    assert await shown(older) == {"Old"}

    await edit(hass, older, include_new_types=True)
    assert (await shown(older), issues(hass)) == ({"Old", "New"}, [])
    assert "include_new_types" not in older.entry.options
    assert not await has_checkbox(hass, older.entry)


async def test_individual_selection_works_without_agreement(hass, older):
    selected = older.entry.options["entities"]
    await edit(hass, older, entities=[*selected, older.new])
    assert (await shown(older), issues(hass)) == ({"Old", "New"}, [])
    await edit(hass, older, entities=selected)
    assert (await shown(older), waiting(hass)) == ({"Old"}, [older.new])


async def test_callers_label_waits_too(hass, older):
    await edit(hass, older, entities=[*older.entry.options["entities"], older.new])
    by_name = await add_guest(older, "named", entities=[older.new], labels=["panel"])
    assert (await shown(older, by_name), issues(hass)) == ({"Old", "New"}, [])

    by_label = await add_guest(older, labels=["panel"])
    assert (await shown(older, by_label), waiting(hass)) == ({"Old"}, [older.new])
    await fix_issue(hass, *issues(hass))
    assert await shown(older, by_label) == {"Old", "New"}


async def test_repair_exists_only_while_an_entity_waits(hass, older):
    registry = er.async_get(hass)
    await edit(hass, older, exclude_entities=[older.new])
    assert not issues(hass)
    await edit(hass, older, exclude_entities=[])
    renamed = f"{older.new}_2"
    registry.async_update_entity(older.new, new_entity_id=renamed)
    await hass.async_block_till_done()
    assert (await shown(older), waiting(hass)) == ({"Old"}, [renamed])
    await hass.config_entries.async_remove(older.entry_id)
    assert not issues(hass)


@pytest.mark.parametrize("name", ["ihost"])
@pytest.mark.parametrize("individually", [False, True])
async def test_sensor_that_changes_to_a_new_class_leaves_a_label(
    hass, older, individually
):
    sensor = Sensor("Late", 50, "%", device_class="humidity")
    await add_labelled(hass, sensor)
    if individually:
        await edit(hass, older, entities=[sensor.entity_id])
    guest = await add_guest(older, labels=["panel"])
    assert await shown(older, guest) == {"Old", "Late"}

    sensor.report(device_class="pressure", native_unit_of_measurement="kPa")
    assert await shown(older, guest) == {"Old"}
    assert ("Late" in await shown(older)) is individually
    assert sensor.entity_id in waiting(hass)

    sensor.report(device_class="humidity", native_unit_of_measurement="%")
    assert await shown(older, guest) == {"Old", "Late"}
    assert waiting(hass) == [older.new]


@pytest.mark.parametrize("name", ["gem"])
async def test_repair_shortens_a_long_list(hass, older, monkeypatch):
    monkeypatch.setattr(new_types, "MAX_NAMED", 2)
    await add_labelled(hass, Siren("A"), Siren("B"))
    assert waiting(hass) == ["siren.a", "siren.b", "…"]
    assert issues(hass)[0].translation_placeholders["count"] == "3"


async def test_api_without_new_types_does_not_ask(hass, admin):
    entry = await serve(hass, "open_wemo")
    make_older(hass, entry)
    assert not await has_checkbox(hass, entry)
