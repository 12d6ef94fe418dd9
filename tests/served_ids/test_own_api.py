"""A connection to this Home Assistant's own served API is not a gateway to import."""

import pytest

from tests.common import created, start_flow, submit
from tests.guards.contracts import PASSWORD

from .common import import_ids, refused, rows

pytestmark = pytest.mark.parametrize("name", ["gem", "izot"])


@pytest.fixture
async def source(hass, api):
    step = await start_flow(hass, api.name)
    login = {"username": "panel", "password": PASSWORD}
    return await created(hass, await submit(hass, step, host=api.base, **login))


@pytest.mark.parametrize("option", ["dry_run", "replace"])
async def test_import_is_refused_and_changes_nothing(api, source, option):
    before = await rows(api)
    with refused("id_source_is_served", source.title):
        await import_ids(api, source_entry_id=source.entry_id, **{option: True})
    assert await rows(api) == before


async def test_set_up_form_does_not_offer_it(hass, api, source):
    await hass.config_entries.async_remove(api.entry_id)
    step = await submit(hass, await start_flow(hass, "serve"), contract=api.name)
    assert "source_entry_id" not in step["data_schema"].schema
