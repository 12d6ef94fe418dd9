"""Adding a bridge, and changing its key or address."""

import pytest

from tests.common import connect, created, start_flow, submit
from tests.simulators.open_wemo import OpenWemoSimulator

from .common import KEY, poll

pytestmark = pytest.mark.parametrize("dialect", ["bridge"])


async def test_errors_can_be_corrected(hass, bridge, ihost):
    bridge.key = KEY
    step = await start_flow(hass, "open_wemo")

    for fields, errors in (
        ({"host": "ftp://127.0.0.1"}, {"host": "invalid_host"}),
        ({}, {"base": "unauthorized"}),
        ({"key": "two\nlines"}, {"base": "unauthorized"}),
        ({"host": ihost.address}, {"base": "not_open_wemo"}),
    ):
        step = await submit(hass, step, **{"host": bridge.address} | fields)
        assert step["errors"] == errors
    await bridge.stop()
    step = await submit(hass, step, host=bridge.address)
    assert step["errors"] == {"base": "cannot_connect"}
    await bridge.start()

    step = await submit(hass, step, host=f"{bridge.url}/api/devices", key=f" {KEY} ")
    assert (await created(hass, step)).data["url"] == bridge.url
    step = await start_flow(hass, "open_wemo")
    step = await submit(hass, step, host=bridge.address, key=KEY)
    assert step["reason"] == "already_configured"


async def test_reauthentication_accepts_a_new_key(hass, bridge):
    entry = await connect(hass, "open_wemo", bridge)
    assert not any("Authorization" in request.headers for request in bridge.requests)
    bridge.key = KEY

    await poll(hass, entry)
    (step,) = hass.config_entries.flow.async_progress()
    step = await submit(hass, step, key=KEY)
    await hass.async_block_till_done()

    assert step["reason"] == "reauth_successful"
    assert hass.states.get("switch.porch").state == "on"


async def test_reconfigure_keeps_the_entities(hass, bridge):
    entry = await connect(hass, "open_wemo", bridge)
    before = sorted(hass.states.async_entity_ids())

    async with OpenWemoSimulator() as moved:
        context = {"source": "reconfigure", "entry_id": entry.entry_id}
        step = await hass.config_entries.flow.async_init(entry.domain, context=context)
        step = await submit(hass, step, host=moved.address)
        await hass.async_block_till_done()

    assert (step["reason"], entry.data["url"]) == ("reconfigure_successful", moved.url)
    assert sorted(hass.states.async_entity_ids()) == before
