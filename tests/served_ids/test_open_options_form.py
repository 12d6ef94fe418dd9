"""Saving an options form that was already open keeps the ids that were set meanwhile."""

from homeassistant.data_entry_flow import FlowResultType
from tests.guards.contracts import PUMP, SPARE

from .common import PRIVATE, ids, import_ids, old_id, set_id, shown, turn_on


async def open_form(hass, api):
    """Open the options, and return a function that saves them without the spare."""
    flows = hass.config_entries.options
    step = await flows.async_init(api.entry_id)
    opened = api.admin.entry(api.entry_id).options
    fields = {key: opened[key] for key in opened if key in step["data_schema"].schema}
    fields["entities"] = [name for name in opened["entities"] if name != SPARE]
    fields["advanced"] = {"port": opened["port"]}

    async def save():
        result = await flows.async_configure(step["flow_id"], fields)
        assert result["type"] is FlowResultType.CREATE_ENTRY
        await hass.async_block_till_done()
        await api.resume()
        assert "Spare" not in (await shown(api)).values()

    return save


async def test_id_that_was_set_is_still_served(hass, api):
    save = await open_form(hass, api)
    await set_id(api, PRIVATE, old_id(api))
    await save()
    assert (await ids(api))[PRIVATE] == old_id(api)
    assert await turn_on(api, old_id(api))
    assert hass.states.get(PRIVATE).state == "on"


async def test_entity_that_lost_its_id_is_not_served_again(hass, api):
    await set_id(api, PRIVATE, old_id(api))
    save = await open_form(hass, api)
    await set_id(api, PUMP, old_id(api), replace=True)
    await save()
    listed = await ids(api)
    assert listed[PUMP] == old_id(api)
    assert PRIVATE not in listed


async def test_imported_gateway_is_still_served(hass, serve_api, source):
    api = await serve_api("gem")
    save = await open_form(hass, api)
    await import_ids(api, source_entry_id=source.entry_id, replace=True)
    await save()
    assert (await shown(api))[14] == "Coffee Machine"
