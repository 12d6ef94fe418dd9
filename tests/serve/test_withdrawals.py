"""The owner is told when a caller withdraws an entity, and can serve it again."""

import pytest

from homeassistant.helpers import entity_registry as er
from tests.common import issues

from .entities import Switch
from .test_open_forms import open_form


@pytest.fixture
async def caller(serve_ihost):
    """Return a caller that has withdrawn the pump."""
    caller = await serve_ihost(Switch("Pump"), Switch("Fan"))
    await caller.delete("Pump")
    return caller


async def test_repair_names_the_entity_and_the_caller(hass, caller):
    await hass.config_entries.async_reload(caller.entry.entry_id)

    [repair] = issues(hass)
    assert repair.is_persistent
    assert repair.translation_placeholders == {
        "title": "iHost API",
        "name": "Pump",
        "entity_id": "switch.pump",
        "caller": "Panel at 127.0.0.1",
    }


@pytest.mark.parametrize(
    "edits", [{"entities": ["switch.fan", "switch.pump"]}, {"exclude_entities": []}]
)
async def test_selecting_it_or_removing_its_exclusion_serves_it(hass, caller, edits):
    await (await open_form(hass, caller.entry))(**edits)

    assert sorted(await caller.devices()) == ["Fan", "Pump"]
    assert not issues(hass)


async def test_other_edits_and_a_rename_leave_it_withdrawn(hass, caller):
    er.async_get(hass).async_update_entity("switch.pump", new_entity_id="switch.well")
    await hass.async_block_till_done()
    await (await open_form(hass, caller.entry))(allow_remote=True)

    assert list(await caller.devices()) == ["Fan"]
    assert len(issues(hass)) == 1

    await (await open_form(hass, caller.entry))(exclude_entities=[])
    assert sorted(await caller.devices()) == ["Fan", "Pump"]


async def test_selecting_does_not_undo_the_owners_own_exclusion(hass, caller):
    await (await open_form(hass, caller.entry))(
        exclude_entities=["switch.pump", "switch.fan"]
    )
    await (await open_form(hass, caller.entry))(entities=["switch.fan", "switch.pump"])

    assert list(await caller.devices()) == ["Pump"]


async def test_entity_without_a_unique_id_can_be_selected_again(hass, serve_ihost):
    hass.states.async_set("switch.plain", "off", {"friendly_name": "Plain"})
    caller = await serve_ihost(entities=["switch.plain"])
    await caller.delete("Plain")
    await hass.async_block_till_done()
    assert len(issues(hass)) == 1

    await (await open_form(hass, caller.entry))(entities=["switch.plain"])

    assert list(await caller.devices()) == ["Plain"]
    assert not issues(hass)


async def test_removing_the_entry_deletes_its_repairs(hass, caller):
    await hass.config_entries.async_remove(caller.entry.entry_id)

    assert not issues(hass)
