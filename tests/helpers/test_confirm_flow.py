"""A repair that only asks for confirmation."""

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.helpers import issues as our_issues
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component
from tests.common import issues, serve


async def test_open_repair_does_nothing_once_its_problem_is_gone(hass):
    assert await async_setup_component(hass, "repairs", {})
    entry = await serve(hass, "gem")
    our_issues.async_raise(hass, entry, our_issues.STORAGE_DAMAGED, "a file")
    [issue] = issues(hass)
    flows = repairs_flow_manager(hass)
    step = await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})

    our_issues.async_clear(hass, entry)
    assert (await flows.async_configure(step["flow_id"], {}))["reason"] == "expired"


async def test_repair_of_a_deleted_entry_does_nothing(hass):
    assert await async_setup_component(hass, "repairs", {})
    entry = await serve(hass, "gem")
    await hass.config_entries.async_remove(entry.entry_id)
    our_issues.async_raise(hass, entry, our_issues.STORAGE_DAMAGED, "a file")
    [issue] = issues(hass)
    flows = repairs_flow_manager(hass)
    step = await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})
    assert step["reason"] == "expired"
