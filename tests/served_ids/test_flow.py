"""The set-up form offers to import a connected gateway."""

from unittest.mock import patch

import pytest

from custom_components.gateway_bridge.model import StorageError
from tests.common import call, created, start_flow, submit

from .common import notices

FIELD = "source_entry_id"
PACKAGE = "custom_components.gateway_bridge"


async def form(hass, contract="gem"):
    return await submit(hass, await start_flow(hass, "serve"), contract=contract)


async def listed(hass, entry):
    reply = await call(
        hass, "list_served_ids", response=True, config_entry_id=entry.entry_id
    )
    return {row["entity_id"]: row["id"] for row in reply["ids"]}


async def test_import_is_offered_only_for_a_connected_kind(hass, source):
    assert FIELD in (await form(hass))["data_schema"].schema
    assert FIELD not in (await form(hass, "izot"))["data_schema"].schema


async def test_offer_can_be_left_empty(hass, source):
    entry = await created(hass, await submit(hass, await form(hass)))
    assert await listed(hass, entry) == {}


async def test_chosen_gateway_is_imported_and_its_doors_are_named(hass, source):
    step = await submit(hass, await form(hass), **{FIELD: source.entry_id})
    entry = await created(hass, step)
    assert FIELD not in entry.options
    assert (await listed(hass, entry))["switch.kitchen_coffee_machine"] == 14
    [notice] = notices(hass)
    assert "`lock.living_room_front_door`: `21`" in notice


@pytest.mark.parametrize("is_unloaded", [False, True])
async def test_gateway_that_cannot_be_read_is_an_error(hass, gem, source, is_unloaded):
    step = await form(hass)
    if is_unloaded:
        await hass.config_entries.async_unload(source.entry_id)
    await gem.stop()
    step = await submit(hass, step, **{FIELD: source.entry_id})
    assert step["errors"]["base"] == "cannot_import"


@pytest.mark.parametrize(
    ("target", "error"),
    [
        ("serve.id_store.IdStore.async_save", StorageError("the disk is full")),
        ("serve.api.ServedApi.async_open", OSError()),
    ],
)
async def test_failed_import_is_reported(hass, source, target, error):
    with patch(f"{PACKAGE}.{target}", side_effect=error):
        await submit(hass, await form(hass), **{FIELD: source.entry_id})
    [notice] = notices(hass)
    assert "could not be imported" in notice
