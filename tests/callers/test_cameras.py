"""A camera's stream address, which may hold a password, and a caller's scope."""

import pytest

from homeassistant.helpers import area_registry as ar, entity_registry as er
from tests.serve.entities import Camera, add
from tests.simulators.addon import STREAM

from .common import add_guest


@pytest.mark.parametrize("name", ["ihost"])
async def test_stream_address_needs_the_camera_selected_by_name(hass, serve_api, name):
    [porch] = await add(hass, Camera("Porch", STREAM))
    garden = ar.async_get(hass).async_create("Garden")
    er.async_get(hass).async_update_entity(porch, area_id=garden.id)
    api = await serve_api(name, porch)
    guest = await add_guest(api, areas=[garden.id])

    async def sees_address():
        assert await guest.names() == {"Porch"}
        return STREAM in (await guest.send("GET", api.listing)).text

    assert not await sees_address()
    await guest.update(entities=[porch])
    assert await sees_address()
    await guest.update(entities=[])
    assert not await sees_address()
