"""Each release's data opens without loss. Never edit a recording: write a migration."""

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.systems import SYSTEMS
from custom_components.gateway_bridge.systems.served.contracts import CONTRACTS
from tests.common import call, free_port, issues
from tests.guards.contracts import SPARE

from .common import add_entry, identities, recorded, stored_timers
from .record import FOLDER


def as_released(response, recorded):
    """Return an action's response without the fields that were added since a recording."""
    if isinstance(response, dict) and isinstance(recorded, dict):
        return {
            key: as_released(value, recorded[key])
            for key, value in response.items()
            if key in recorded
        }
    if isinstance(response, list) and isinstance(recorded, list):
        return list(map(as_released, response, recorded, strict=True))
    return response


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
        assert await api.read() == release["seen"]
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
    [change] = hass_storage[store]["data"]["journal"].values()
    change["change"]["plug"]["port"] = plug.port
    api = await open_served("entry_after_power_cut")
    rows = (await api.ok("GET", api.listing))["devices"]
    assert [row["port"] for row in rows if row["host"] == "127.0.0.1"] == [plug.port]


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
