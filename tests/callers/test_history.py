"""The request history says who did what to which entity."""

from datetime import timedelta

import pytest

from custom_components.gateway_bridge.serve import history
import homeassistant.util.dt as dt_util
from tests.guards.contracts import PUMP, SPARE

from .common import act, add_guest

pytestmark = pytest.mark.parametrize("name", ["open_wemo"])


async def rows(api, **filters):
    return (await act(api, "request_history", **filters))["requests"]


def switch(api, name):
    return "POST", f"{api.listing}/{api.ids[name]}/on"


async def test_rows_name_the_entity_and_can_be_filtered(hass, api):
    guest = await add_guest(api, entities=[SPARE])
    await guest.ok(*switch(api, "Spare"))
    await guest.send(*switch(api, "Pump"))
    await hass.config_entries.async_reload(api.entry_id)

    refused, done = await rows(api, client_id=guest.id)
    assert (done["entity_ids"], done["outcome"]) == ([SPARE], "done")
    assert done["values"] == {SPARE: {"on_off": True}}
    assert (refused["entity_ids"], refused["outcome"]) == ([], "refused")
    assert await rows(api, entity_id=SPARE) == [done]
    assert await rows(api, client_id=guest.id, entity_id=PUMP) == []
    assert await rows(api, client_id=guest.id, since="2020-01-01") == [refused, done]
    assert await rows(api, since=dt_util.now() + timedelta(minutes=1)) == []


async def test_busy_caller_cannot_push_out_the_commands_of_another(
    hass, api, monkeypatch
):
    monkeypatch.setattr(history, "RING_SIZE", 8)
    monkeypatch.setattr(history, "MAX_CALLER_ROWS", 8)
    await hass.config_entries.async_reload(api.entry_id)
    quiet = await add_guest(api, "quiet")
    busy = await add_guest(api, "busy")
    await quiet.ok(*switch(api, "Spare"))
    for _ in range(20):
        await busy.ok(*switch(api, "Pump"))

    assert len(await rows(api, client_id=quiet.id)) == 1
    # The fixture's caller has two rows, for its timers.
    assert len(await rows(api, client_id=busy.id)) == 5
