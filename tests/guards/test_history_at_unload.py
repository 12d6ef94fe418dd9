"""A request that causes a reload, or is under way during one, keeps its history row."""

import asyncio

import pytest

from tests.callers.common import act

from .contracts import PUMP


@pytest.fixture
async def api(hass, serve_api, name):
    """Return an API with a saved history and no own port, which would delay the unload."""
    api = await serve_api(name)
    entry = hass.config_entries.async_get_entry(api.entry_id)
    options = {**entry.options, "port": None, "bind_address": None}
    hass.config_entries.async_update_entry(entry, options=options)
    await hass.async_block_till_done()
    return api


async def newest_path(hass, api):
    await hass.async_block_till_done()
    [row] = (await act(api, "request_history", limit=1))["requests"]
    return row["path"]


@pytest.mark.parametrize("name", ["ihost"])
async def test_reboot_has_its_row(hass, api):
    path = "/open-api/v2/rest/hardware/reboot"
    await api.ok("POST", path)
    assert await newest_path(hass, api) == path


@pytest.mark.parametrize("name", ["gem"])
@pytest.mark.parametrize("turns", [0, 1, 2, 50])
async def test_command_that_ends_during_a_reload_has_its_row(hass, api, turns):
    async def turn_on(_):
        hass.states.async_set(PUMP, "on")
        hass.config_entries.async_schedule_reload(api.entry_id)
        for _ in range(turns):
            await asyncio.sleep(0)

    hass.services.async_register("input_boolean", "turn_on", turn_on)
    path = "/api/control/command"
    await api.resume()
    await api.send("POST", path, {"zone": api.ids["Pump"], "action": "on"})
    assert await newest_path(hass, api) == path
