"""Adding a server, and changing its login or address."""

from tests.common import created, start_flow, submit
from tests.simulators.izot import IzotSimulator

from .common import LOGIN, connect_izot, poll, state


async def test_form_shows_each_error_and_recovers(hass, server, ihost):
    good = {"host": server.address} | LOGIN
    step = await start_flow(hass, "izot")
    for fields, errors in (
        ({"host": "ftp://127.0.0.1"}, {"host": "invalid_host"}),
        ({"password": "wröng"}, {"base": "unauthorized"}),
        ({"host": ihost.address}, {"base": "not_izot"}),
    ):
        step = await submit(hass, step, **good | fields)
        assert step["errors"] == errors
    await server.stop()
    step = await submit(hass, step, **good)
    assert step["errors"] == {"base": "cannot_connect"}
    await server.start()

    pasted = {"host": f"{server.url}/api/devices/5/?depth=2", "username": " bridge "}
    entry = await created(hass, await submit(hass, step, **good | pasted))
    assert (entry.data["url"], entry.data["username"]) == (server.url, "bridge")
    step = await submit(hass, await start_flow(hass, "izot"), **good)
    assert step["reason"] == "already_configured"


async def test_reauth_accepts_a_new_password(hass, server):
    entry = await connect_izot(hass, server)
    server.users["bridge"].password = "nëw: pass"
    await poll(hass, entry)

    (step,) = hass.config_entries.flow.async_progress()
    step = await submit(hass, step, **LOGIN)
    assert step["errors"] == {"base": "unauthorized"}
    step = await submit(hass, step, username="bridge", password="nëw: pass")
    await hass.async_block_till_done()

    assert step["reason"] == "reauth_successful"
    assert state(hass, "switch.pond_pump") == "off"


async def test_reconfigure_keeps_the_entities(hass, server):
    entry = await connect_izot(hass, server)
    before = sorted(hass.states.async_entity_ids())

    async with IzotSimulator() as moved:
        moved.report("Pond Pump", "state", "on")
        context = {"source": "reconfigure", "entry_id": entry.entry_id}
        step = await hass.config_entries.flow.async_init(entry.domain, context=context)
        step = await submit(hass, step, host=moved.address, **LOGIN)
        await hass.async_block_till_done()

    assert step["reason"] == "reconfigure_successful"
    assert sorted(hass.states.async_entity_ids()) == before
    assert state(hass, "switch.pond_pump") == "on"
