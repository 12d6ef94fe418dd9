"""What a scope hides in the served GEM API."""

import pytest

from custom_components.gateway_bridge.protocols.serving import scopes
from homeassistant.helpers import area_registry as ar, entity_registry as er
from tests.guards.contracts import CHIME, PUMP, SPARE
from tests.serve.entities import Cover, add

from .common import add_guest

pytestmark = pytest.mark.parametrize("name", ["gem"])


async def test_tables_derive_from_the_scope_alone(hass, api):
    entities = er.async_get(hass)
    room = ar.async_get(hass).async_create("Bedroom")
    entities.async_update_entity(PUMP, name="Twin", area_id=room.id)
    entities.async_update_entity(SPARE, name="Twin")
    guest = await add_guest(api, entities=[SPARE])

    [zone] = await guest.ok("GET", "/api/data/zone")
    assert (zone["id"], zone["name"]) == (api.ids["Spare"], "twin")
    assert await guest.ok("GET", "/api/data/site_space") == []
    assert await guest.ok("GET", "/api/data/macro") == []
    for table in ("device", "subsystem", "attribute"):
        assert len(await guest.ok("GET", f"/api/data/{table}")) == 1


async def test_hidden_zone_and_macro_answer_as_unknown_ones(hass, api):
    guest = await add_guest(api, entities=[SPARE])
    for path, hidden, unknown in (
        ("command", {"zone": api.ids["Pump"]}, {"zone": 999}),
        ("macro", {"macro": "chime"}, {"macro": "nothing"}),
    ):
        replies = [
            await guest.send("POST", f"/api/control/{path}", body | {"action": "on"})
            for body in (hidden, unknown)
        ]
        assert [(reply.status, reply.text) for reply in replies] == [
            (404, replies[1].text)
        ] * 2
    assert hass.states.get(PUMP).state == "off"
    assert hass.states.get(CHIME).state == "unknown"


async def test_read_access_cannot_command(hass, api):
    guest = await add_guest(api, access="read")
    command = "POST", "/api/control/command", {"zone": api.ids["Pump"], "action": "on"}
    assert (await guest.send(*command)).status == 403
    assert hass.states.get(PUMP).state == "off"
    await guest.update(access="control")
    await guest.ok(*command)
    assert hass.states.get(PUMP).state == "on"


async def test_cover_that_becomes_a_garage_door_leaves_an_areas_scope(
    hass, serve_api, name
):
    [door] = await add(hass, Cover("Door"))
    area = ar.async_get(hass).async_create("Yard")
    er.async_get(hass).async_update_entity(door, area_id=area.id)
    guest = await add_guest(await serve_api(name, door), areas=[area.id])
    assert await guest.names() == {"Door"}

    state = hass.states.get(door)
    hass.states.async_set(
        door, state.state, state.attributes | {"device_class": "garage"}
    )
    assert await guest.names() == set()


async def test_evicted_cache_is_built_again(hass, api, monkeypatch):
    monkeypatch.setattr(scopes, "MAX_CACHED_ROWS", 1)
    first = await add_guest(api, "first", entities=[PUMP])
    second = await add_guest(api, "second", entities=[SPARE])
    assert (await first.names(), await second.names()) == ({"Pump"}, {"Spare"})

    er.async_get(hass).async_update_entity(PUMP, name="Well")
    assert await first.names() == {"Well"}
