"""Importing listed rows again opens no more than was open, and keeps every id apart."""

import pytest

from homeassistant.helpers import entity_registry as er, label_registry as lr
from tests.guards.contracts import CHIME
from tests.serve.entities import Camera, add

from .common import PRIVATE, ids, import_ids, rows, shown

STREAM = "rtsp://viewer:secret@127.0.0.1/yard"


@pytest.fixture
async def label(hass, api):
    """Return a function that gives an entity the exposed label, or takes it away."""
    label_id = lr.async_get(hass).async_create("Served").label_id
    entry = hass.config_entries.async_get_entry(api.entry_id)
    options = {**entry.options, "labels": [label_id]}
    hass.config_entries.async_update_entry(entry, options=options)

    async def change(entity_id, *, is_on=True):
        labels = {label_id} if is_on else set()
        er.async_get(hass).async_update_entity(entity_id, labels=labels)
        await hass.async_block_till_done()

    return change


async def test_entity_still_follows_its_label(api, label):
    await label(PRIVATE)
    before = await shown(api)
    await import_ids(api, ids=await rows(api), replace=True)
    assert await shown(api) == before
    await label(PRIVATE, is_on=False)
    assert {*before.values()} - {*(await shown(api)).values()} == {"Private"}


@pytest.mark.parametrize("name", ["ihost"])
@pytest.mark.parametrize("keeps_label", [True, False])
async def test_labelled_camera_keeps_its_address_hidden(hass, api, label, keeps_label):
    [camera] = await add(hass, Camera("Yard", STREAM))
    await label(camera)
    listed = await rows(api)
    await label(camera, is_on=keeps_label)
    report = await import_ids(api, ids=listed, replace=True)
    await hass.async_block_till_done()
    skipped = {row["entity_id"]: row["reason"] for row in report["skipped"]}
    assert skipped.get(camera) == (None if keeps_label else "set_by_name")
    reply = await api.send("GET", api.listing)
    assert ("Yard" in reply.text) is keeps_label
    assert "secret" not in reply.text


@pytest.mark.parametrize("name", ["gem"])
async def test_id_of_a_macro_that_is_gone_is_reserved_as_a_macros(hass, api, label):
    [chime] = (row for row in await rows(api) if row["entity_id"] == CHIME)
    # As after a restore, the next number is one that a lost macro had.
    gone = chime | {"entity_id": None, "id": chime["id"] + 1, "name": "Gone"}
    await import_ids(api, ids=[gone], replace=True)
    button = er.async_get(hass).async_get_or_create("button", "test", "new").entity_id
    hass.states.async_set(button, "unknown")
    await label(button)
    assert (await ids(api))[button] > gone["id"]
