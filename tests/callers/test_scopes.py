"""A scope follows changes at once, and a caller works only while it is valid."""

from datetime import timedelta

import pytest

from homeassistant.helpers import (
    area_registry as ar,
    entity_registry as er,
    label_registry as lr,
)
import homeassistant.util.dt as dt_util
from tests.guards.contracts import PUMP, SPARE

from .common import act, add_guest

PRIVATE = "input_boolean.private"


async def test_scope_lies_within_what_the_api_exposes(api):
    guest = await add_guest(api, entities=[PUMP, PRIVATE])
    assert await guest.names() == {"Pump"}

    await guest.update(entities=[])
    assert await guest.names() == set()


async def test_scope_follows_labels_and_areas(hass, api):
    entities = er.async_get(hass)
    label = lr.async_get(hass).async_create("Guests")
    area = ar.async_get(hass).async_create("Spare room")
    guest = await add_guest(api, labels="guests", areas=["Spare room"])
    assert await guest.names() == set()

    entities.async_update_entity(PUMP, labels={label.label_id})
    entities.async_update_entity(SPARE, area_id=area.id)
    assert await guest.names() == {"Pump", "Spare"}

    lr.async_get(hass).async_delete(label.label_id)
    assert await guest.names() == {"Spare"}
    ar.async_get(hass).async_delete(area.id)
    assert await guest.names() == set()


async def test_scope_follows_a_new_entity_id_even_while_unloaded(hass, api):
    guest = await add_guest(api, entities=[PUMP])
    er.async_get(hass).async_update_entity(PUMP, new_entity_id="input_boolean.well")
    await hass.async_block_till_done()
    assert await guest.names() == {"Pump"}

    await hass.config_entries.async_unload(api.entry_id)
    er.async_get(hass).async_update_entity("input_boolean.well", new_entity_id=PUMP)
    await hass.async_block_till_done()
    await hass.config_entries.async_setup(api.entry_id)
    assert (await guest.listed())["entities"] == [PUMP]


async def test_widening_and_narrowing_act_on_the_next_request(api):
    guest = await add_guest(api, entities=[PUMP])
    assert await guest.names() == {"Pump"}
    await guest.update(scope="all")
    assert await guest.names() > {"Pump", "Spare"}
    await guest.update(entities=[SPARE])
    assert await guest.names() == {"Spare"}


@pytest.mark.parametrize(
    "lapse",
    [
        lambda now: {"enabled": False},
        lambda now: {"valid_from": now + timedelta(hours=1)},
        lambda now: {"valid_until": now - timedelta(seconds=1)},
    ],
    ids=["paused", "not yet valid", "expired"],
)
async def test_lapsed_caller_is_refused_under_its_name(api, lapse):
    guest = await add_guest(api)
    assert not await guest.is_refused()
    await guest.update(**lapse(dt_util.utcnow()))
    assert await guest.is_refused()

    [row] = (await act(api, "request_history", limit=1))["requests"]
    assert (row["username"], row["client_id"]) == ("guest", guest.id)
    assert row["outcome"] == "refused"


async def test_revoked_caller_is_refused_under_its_name(hass, api):
    guest = await add_guest(api)
    await act(api, "revoke_client", client_id=guest.id)
    await hass.async_block_till_done()
    assert await guest.is_refused()

    [row] = (await act(api, "request_history", limit=1))["requests"]
    assert (row["username"], row["granted"]) == ("guest", False)
