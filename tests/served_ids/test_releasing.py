"""An id that was set by mistake can be released, and no other."""

import pytest

from tests.guards.contracts import PUMP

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
    turn_on,
)


async def release(api, served_id):
    await api.admin.hass.services.async_call(
        "gateway_bridge",
        "release_served_id",
        {"config_entry_id": api.entry_id, "id": served_id},
        blocking=True,
    )


async def test_mistyped_id_is_released(hass, api):
    await set_id(api, PUMP, old_id(api, 4000))
    await set_id(api, PUMP, old_id(api))
    before = await shown(api)
    await release(api, f" {old_id(api, 4000)} ")
    assert await shown(api) == before
    await reload(hass, api)
    assert None not in await ids(api)
    assert await turn_on(api, old_id(api))


@pytest.mark.parametrize("name", ["gem", "izot"])
async def test_released_id_no_longer_pushes_automatic_ids_up(api):
    await set_id(api, PRIVATE, 4000)
    await set_id(api, PRIVATE, 40)
    await release(api, 4000)
    await set_id(api, PRIVATE, api.ids["Pump"], replace=True)
    assert (await ids(api))[PUMP] == 41


async def test_id_in_use_or_unknown_is_not_released(api):
    await set_id(api, PRIVATE, old_id(api))
    before = await rows(api)
    for served_id in (old_id(api), old_id(api, 41), api.ids["Pump"]):
        with refused("id_not_releasable", served_id):
            await release(api, served_id)
    assert await rows(api) == before


@pytest.mark.parametrize("name", ["gem"])
async def test_imported_id_is_not_released(api):
    await import_ids(api, ids=[{"id": 40, "shape": {"table": "zone"}}])
    with refused("id_not_releasable"):
        await release(api, 40)
