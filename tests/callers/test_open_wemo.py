"""Scopes, timers' owners and the allowed networks in the served Open Wemo API."""

import pytest

from custom_components.gateway_bridge.helpers.timers import timer_hooks
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
import homeassistant.util.dt as dt_util
from tests.common import call, connect
from tests.guards.contracts import PUMP, SPARE, TIMER
from tests.systems.open_wemo.common import pass_time
from tests.systems.open_wemo.conftest import plug, scan

from .common import Guest, act, add_guest

__all__ = ["plug", "scan"]

pytestmark = pytest.mark.parametrize("name", ["open_wemo"])


def in_a_minute():
    now = dt_util.now()
    return TIMER | {"startTime": (now.hour * 3600 + now.minute * 60 + 60) % 86400}


async def test_plug_is_an_insight_only_with_its_sensors_in_scope(api):
    guest = await add_guest(api, entities=["switch.washer"])
    insight = f"{api.listing}/{api.ids['Washer']}/insight"

    async def kind():
        [row] = (await guest.ok("GET", api.listing))["devices"]
        return row["deviceType"], (await guest.send("GET", insight)).status

    assert await kind() == ("Switch", 400)
    await guest.update(entities=["switch.washer", "sensor.power"])
    assert await kind() == ("Insight", 200)
    await guest.update(entities=["switch.washer"])
    assert await kind() == ("Switch", 400)


async def test_control_changes_only_its_own_timers(api):
    guest = await add_guest(api)
    plug = f"{api.listing}/{api.ids['Pump']}"
    own = (await guest.ok("POST", f"{plug}/timers", TIMER))["timer"]["ruleId"]

    for request in (
        ("PATCH", f"{plug}/timers/1", {"name": "Mine"}),
        ("DELETE", f"{plug}/timers/1"),
        ("PATCH", plug, {"name": "Mine"}),
        ("DELETE", plug),
        ("GET", "/api/discover"),
    ):
        assert (await guest.send(*request)).status == 403
    await guest.ok("PATCH", f"{plug}/timers/{own}", {"name": "Mine"})
    await api.ok("DELETE", f"{plug}/timers/{own}")


@pytest.mark.parametrize(
    ("change", "state"),
    [
        ({}, "on"),
        ({"enabled": False}, "off"),
        ({"access": "read"}, "off"),
        ({"entities": [PUMP]}, "off"),
        (None, "off"),
    ],
)
async def test_timer_acts_only_while_its_owner_could(hass, api, freezer, change, state):
    guest = await add_guest(api)
    await guest.ok("POST", f"{api.listing}/{api.ids['Spare']}/timers", in_a_minute())
    await (api.revoke("guest") if change is None else guest.update(**change))

    await pass_time(hass, freezer, seconds=61)
    await pass_time(hass, freezer, seconds=1)
    await hass.async_block_till_done()
    await api.ok("GET", api.listing)
    assert hass.states.get(SPARE).state == state


async def test_limited_callers_timer_stays_off_the_plug(hass, serve_api, name, plug):
    entry = await connect(hass, "wemo", plug)
    api = await serve_api(name, "switch.dryer")
    guest = await add_guest(api)
    timers = f"{api.listing}/{api.ids['Dryer']}/timers"
    await api.ok("POST", timers, TIMER)
    await guest.ok("POST", timers, TIMER)

    listed = await call(hass, "list_timers", "switch.dryer", response=True)
    assert [
        (timer["owner"], timer["runs_on"]) for timer in listed["switch.dryer"]["timers"]
    ] == [(None, "both"), (guest.id, "home_assistant")]
    rows = listed["switch.dryer"]["timers"]
    assert [timer["owner_name"] for timer in rows] == [None, "guest"]
    imported = await call(
        hass, "import_timers", "switch.dryer", response=True, timers=rows
    )
    assert imported == {"switch.dryer": {"timers": []}}

    [(device_id, device)] = entry.runtime_data.client.devices.items()
    may_act = timer_hooks(hass, entry.entry_id).may_act
    assert may_act(device_id, True, device.timers[1])
    await guest.update(entities=[PUMP])
    assert not may_act(device_id, True, device.timers[1])


async def test_scoped_caller_cannot_add_a_plug(serve_api, name):
    api = await serve_api(name, allow_manage=True)
    guest = await add_guest(api, access="manage", entities=[PUMP])
    reply = await guest.send("POST", api.listing, {"name": "New", "host": "127.0.0.1"})
    assert reply.status == 403


async def test_allowed_networks_are_one_caller(hass, serve_api, name):
    api = await serve_api(name, allowed_networks=["127.0.0.1"])
    api.base = api.mounts["port"]
    anyone = Guest(api, "allowed_networks", None)
    assert await anyone.names() > {"Pump", "Spare"}
    assert (await anyone.listed())["last_address"] == "127.0.0.1"

    await anyone.update(entities=[PUMP])
    er.async_get(hass).async_update_entity(PUMP, new_entity_id="input_boolean.well")
    await hass.async_block_till_done()
    assert await anyone.names() == {"Pump"}
    with pytest.raises(ServiceValidationError, match="this caller has none"):
        await anyone.update(token="a-token-that-is-long-enough")

    await act(api, "revoke_client", client_id=anyone.id)
    assert await anyone.is_refused()
