"""Each release's data opens without loss. Never edit a recording: write a migration."""

import json
from operator import itemgetter

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.systems import SYSTEMS
from custom_components.gateway_bridge.systems.served.contracts import CONTRACTS
from tests.callers.common import Guest, act
from tests.common import call, free_port, issues, until
from tests.guards.contracts import PUMP, SPARE
from tests.guards.owner_changes import settings
from tests.served_ids.common import old_id, switched_on, turn_on

from .common import (
    HOUR,
    add_entry,
    auto_off_of,
    identities,
    recorded,
    stored_timers,
    timers_of,
)
from .record import FOLDER
from .replies import as_released


def by_serial(seen):
    """Sort the iHost API's devices, whose order a restart may change."""
    if "cards" not in seen:
        return seen
    return seen | {"devices": sorted(seen["devices"], key=itemgetter("serial_number"))}


def test_this_version_is_recorded():
    assert {path.stem for path in FOLDER.glob("*.json")} == {
        *(f"served_{api}" for api in CONTRACTS),
        *(f"connected_{system}" for system in SYSTEMS if system != "serve"),
        *("connected_gem_two_factor", "added_plug"),
    }


@recorded("served_*")
@pytest.mark.parametrize("which", ["entry", "entry_after_power_cut"])
async def test_served_api_gives_the_recorded_replies(
    hass, release, admin, open_served, which
):
    api = await open_served(which)
    history = await admin.act("request_history", api.entry_id)
    assert as_released(history, release["history"]) == release["history"]
    if api.name == "gem":
        assert (await api.send("GET", "/api/health")).json == {
            "error": "rest api disabled"
        }
        await call(hass, "switch.turn_on", "switch.gem_api_enabled")

    await api.resume()
    for _ in api.each_mount():
        assert by_serial(await api.read()) == by_serial(release["seen"])
    assert set(release["identities"]) <= set(identities(hass, api.entry_id))
    denial = await api.send("GET", api.listing, secret=None)
    assert denial.headers["X-Gateway-Bridge"] == release["installation"]


@recorded("served_ihost")
async def test_entity_that_the_user_exposed_again_stays_exposed(release, open_served):
    release["entry"]["options"]["exclude_entities"].remove(SPARE)
    api = await open_served()
    assert "Spare" in {device["name"] for device in (await api.read())["devices"]}


@recorded("served_ihost")
async def test_missing_file_is_noticed(hass, hass_storage, release, admin):
    release["entry"]["options"]["port"] = free_port()
    entry = add_entry(hass, release["entry"])
    del hass_storage[f"{DOMAIN}.{entry.entry_id}"]
    assert not await hass.config_entries.async_setup(entry.entry_id)
    assert len(issues(hass)) == 1


@recorded("added_plug")
async def test_plug_added_just_before_a_power_cut_is_kept(
    hass_storage, release, open_served, plug
):
    store = f"{DOMAIN}.{release['entry']['entry_id']}"
    changes = (row["change"] for row in hass_storage[store]["data"]["journal"].values())
    [added] = (change["plug"] for change in changes if "plug" in change)
    added["port"] = plug.port
    api = await open_served("entry_after_power_cut")
    rows = (await api.ok("GET", api.listing))["devices"]
    assert [row["port"] for row in rows if row["host"] == "127.0.0.1"] == [plug.port]
    if api.tls:
        url = f"https://127.0.0.1:{api.port}/api/health"
        async with api.admin.session.get(url, ssl=api.tls) as reply:
            assert reply.status == 200


@recorded("connected_*")
async def test_connection_keeps_its_entities_and_timers(hass, release, system):
    if system.flow == "izot":
        # A datapoint stays the kind of entity that its first value made it.
        system.simulator.report("Boiler", "setpoint", "auto")
        system.simulator.report("Boiler", "mode", "2")
    await system.open()
    assert set(release["identities"]) <= set(identities(hass, system.entry.entry_id))
    timers = await stored_timers(hass, system)
    assert as_released(timers, release["seen"]) == release["seen"]


@recorded("connected_*", having="auto_off")
async def test_plug_keeps_its_timers_and_its_auto_off_count(
    hass, release, system, clock
):
    clock.moment += HOUR
    if not system.is_on():
        await system.flip()
    await system.open()
    await until(lambda: not system.is_on())
    assert float(hass.states.get(auto_off_of(system)).state) == release["auto_off"]
    timers = await timers_of(hass, system.switch)
    assert as_released(timers, release["timers"]) == release["timers"]


@recorded("served_*", having="settings")
@pytest.mark.parametrize("which", ["entry", "entry_after_power_cut"])
async def test_callers_rights_and_assigned_ids_are_kept(
    hass, release, open_served, clock, which
):
    api = await open_served(which)
    guest = Guest(api, None, release["guest"])
    if api.name == "gem":
        await call(hass, "switch.turn_on", "switch.gem_api_enabled")
        guest.secret = await api.log_in("guest")
    await api.resume()
    found = {
        # In JSON, as in the recording, a numeric id that is a key becomes text.
        "settings": json.loads(json.dumps(await settings(api))),
        "id_rows": await act(api, "list_served_ids"),
        "timers": release["timers"] and await timers_of(hass, PUMP),
    }
    expected = {name: release[name] for name in found}
    assert as_released(found, expected) == expected
    assert await guest.names() - {"Pump", "Well"} == {"Heater", "Fountain"}
    assert await turn_on(api, api.ids["Pump"], secret=guest.secret)
    assert not await turn_on(api, old_id(api), secret=guest.secret)
    assert switched_on(hass) == {PUMP}
