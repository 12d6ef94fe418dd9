"""Saving a form keeps what changed while the form was open."""

import pytest

from custom_components.gateway_bridge.helpers.form_edits import merge_edits
from homeassistant.helpers import entity_registry as er
from tests.common import connect_ihost, set_options
from tests.simulators.ihost import IHostSimulator

from .entities import Switch, add


async def open_form(hass, entry):
    """Open the options. Return a function that saves what they showed, with edits."""
    flows = hass.config_entries.options
    step = await flows.async_init(entry.entry_id)
    shown = {
        str(field): field.description["suggested_value"]
        for field in step["data_schema"].schema
        if field.description
    }

    async def save(**edits):
        result = await flows.async_configure(step["flow_id"], shown | edits)
        await hass.async_block_till_done()
        return result

    return save


async def test_callers_withdrawal_outlasts_an_open_form(hass, serve_ihost):
    caller = await serve_ihost(Switch("Pump"), Switch("Fan"), Switch("Heater"))
    save = await open_form(hass, caller.entry)
    await caller.delete("Pump")

    assert (await save(entities=["lock.door"]))["errors"]
    await save(exclude_entities=["switch.fan"])

    assert list(await caller.devices()) == ["Heater"]


async def test_rename_outlasts_an_open_form(hass, serve_ihost):
    caller = await serve_ihost(
        Switch("Pump"), Switch("Fan"), exclude_entities=["switch.fan"]
    )
    save = await open_form(hass, caller.entry)
    for name in ("pump", "fan"):
        er.async_get(hass).async_update_entity(
            f"switch.{name}", new_entity_id=f"switch.new_{name}"
        )
    await hass.async_block_till_done()

    await save()

    assert caller.entry.options["exclude_entities"] == ["switch.new_fan"]
    assert list(await caller.devices()) == ["Pump"]


async def test_open_form_does_not_let_remote_callers_back_in(hass, serve_ihost):
    caller = await serve_ihost(allow_remote=True)
    save = await open_form(hass, caller.entry)
    await set_options(hass, caller.entry, allow_remote=False)

    await save(labels=["panel"])

    options = caller.entry.options
    assert (options["allow_remote"], options["labels"]) == (False, ["panel"])


async def test_rename_outlasts_an_open_publishing_form(hass, socket_enabled):
    async with IHostSimulator() as ihost:
        entry = await connect_ihost(hass, ihost)
        await set_options(hass, entry, publish_entities=await add(hass, Switch("Pump")))
        save = await open_form(hass, entry)
        er.async_get(hass).async_update_entity(
            "switch.pump", new_entity_id="switch.well"
        )
        await hass.async_block_till_done()
        await save()
        await hass.config_entries.async_unload(entry.entry_id)
    assert entry.options["publish_entities"] == ["switch.well"]


@pytest.mark.parametrize(
    ("opened", "submitted", "current", "merged"),
    [
        (1, None, 1, None),
        (1, 1, None, None),
        (1, 2, 3, 2),
        (True, False, True, False),
        (["a", "b"], ["b", "c"], ["a", "b", "d"], ["b", "d", "c"]),
        (["a", "b"], ["a", "b", "c"], ["b", "c"], ["b", "c"]),
        (["a"], None, ["a", "b"], ["b"]),
    ],
)
def test_merge_applies_only_the_users_edits(opened, submitted, current, merged):
    *sides, expected = (
        {} if value is None else {"field": value}
        for value in (opened, submitted, current, merged)
    )
    assert merge_edits(*sides) == expected
