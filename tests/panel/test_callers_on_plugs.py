"""What revoking a caller means for the timers that it made on a WeMo plug."""

from tests.common import serve
from tests.systems.open_wemo.common import MORNING, PREFIX, Caller
from tests.systems.wemo.conftest import entry, loopback_only, make_plug, plug, responder  # noqa: F401


async def test_only_a_limited_callers_timers_end_with_it(
    hass,
    entry,  # noqa: F811
    open_socket,
    hass_client_no_auth,
):
    switches = hass.states.async_entity_ids("switch")
    served = await serve(hass, "open_wemo", entities=switches[:1])
    api = {"config_entry_id": served.entry_id}
    socket, session = await open_socket(), await hass_client_no_auth()
    holdings = {}
    for access in ("control", "manage"):
        fields = {"name": access, "access": access}
        created = await socket.call("callers/create", **api, fields=fields)
        caller = Caller(session, PREFIX, created["token"])
        [name] = await caller.devices()
        await caller.ok("POST", f"/devices/{caller.ids[name]}/timers", MORNING)
        got = await socket.call("callers/get", **api, client_id=created["client_id"])
        holdings[access] = got["holdings"]

    assert holdings == {
        "control": {
            "timers": [{"name": "Morning On", "device": name}],
            "may_have_plug_timers": False,
        },
        "manage": {"timers": [], "may_have_plug_timers": True},
    }
