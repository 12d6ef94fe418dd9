"""Setting an id looks again at the entities that it concerns, and at no others."""

from unittest.mock import patch

import pytest

from custom_components.gateway_bridge.exposure import mapping
from tests.common import connect_ihost
from tests.guards.contracts import PUMP, SPARE
from tests.simulators.ihost import IHostSimulator
from tests.simulators.ihost.household import household

from .common import PRIVATE, import_ids, old_id, set_id


def entry_of(hass, api):
    return hass.config_entries.async_get_entry(api.entry_id)


async def test_other_devices_are_not_built_again(hass, api):
    await set_id(api, SPARE, old_id(api))
    home = entry_of(hass, api).runtime_data.api.context.home
    device = home.device_of(SPARE)
    with patch.object(mapping, "describe", wraps=mapping.describe) as describe:
        await set_id(api, PRIVATE, old_id(api, 41))
    assert {call.args[2] for call in describe.call_args_list} == {PRIVATE}
    assert home.device_of(SPARE) is device
    assert home.device_of(PUMP)


@pytest.mark.parametrize("name", ["ihost"])
async def test_a_selected_setting_is_served_once_it_has_a_channel(hass, api):
    async with IHostSimulator(2, devices=household()) as ihost:
        source = await connect_ihost(hass, ihost)
        setting = hass.states.async_entity_ids("select")[0]
        entry = entry_of(hass, api)
        options = entry.options | {"entities": [setting]}
        hass.config_entries.async_update_entry(entry, options=options)
        await hass.async_block_till_done()
        home = entry.runtime_data.api.context.home
        assert home.device_of(setting) is None
        await import_ids(api, source_entry_id=source.entry_id)
        assert home.device_of(setting)
