"""Several entities as one IzoT device, and datapoint ids that are written by hand."""

import pytest

from tests.callers.common import add_guest
from tests.guards.contracts import PUMP, SPARE
from tests.serve.entities import Light, Sensor, Switch, add

from .common import PRIVATE, import_ids, refused, rows, set_id, switched_on


@pytest.fixture
def name():
    return "izot"


async def datapoints(api, device, **options):
    listed = await api.ok("GET", f"/api/devices/{device}/datapoints/", **options)
    return {row["name"]: row["id"] for row in listed}


async def all_ids(api, collection, secret):
    """Return the ids in the cached list."""
    return {r["id"] for r in await api.ok("GET", f"/api/{collection}/", secret=secret)}


async def write(api, number, value, **options):
    body = {"value": value}
    return await api.send("PUT", f"/api/datapoints/{number}/", body, **options)


def row(entity_id, served_id, channel=None, **numbers):
    listed = [{"id": number, "name": name} for name, number in numbers.items()]
    shape = {"datapoints": listed}
    return {"entity_id": entity_id, "id": served_id, "channel": channel, "shape": shape}


async def test_entities_keep_their_datapoint_ids_as_channels(hass, api):
    spare = (await datapoints(api, api.ids["Spare"]))["state"]
    await set_id(api, PUMP, 40, channel="state-1")
    await set_id(api, SPARE, 40, channel="2")
    assert await datapoints(api, 40) == {"state-1": api.point, "state-2": spare}
    await write(api, spare, "on")
    assert switched_on(hass) == {SPARE}


@pytest.mark.parametrize(
    ("channel", "names"),
    [
        ("hall-state-2", {"hall-state-2", "hall-brightness-2", "hall-color-2"}),
        ("level", {"state", "level", "color"}),
        ("desk", {"desk", "desk-brightness", "desk-color"}),
    ],
)
async def test_channel_names_a_lights_other_datapoints(hass, api, channel, names):
    [lamp] = await add(hass, Light("Lamp"))
    await set_id(api, lamp, 40, channel=channel)
    assert (await datapoints(api, 40)).keys() == names


async def test_meter_joins_a_switch_but_a_second_one_conflicts(hass, api):
    meters = [Sensor(name, 5, "W", device_class="power") for name in ("One", "Two")]
    one, two = await add(hass, *meters)
    await set_id(api, one, 40)
    await set_id(api, PUMP, 40)
    assert (await datapoints(api, 40)).keys() == {"state", "power"}
    assert (await api.ok("GET", "/api/devices/40/"))["type"] == "switch"
    with refused("id_taken", one, two):
        await set_id(api, two, 40)


async def test_unavailable_channel_stops_a_bulk_write_before_it_starts(hass, api):
    [broken] = await add(hass, Switch("Broken"))
    await set_id(api, PUMP, 40, channel="1")
    await set_id(api, broken, 40, channel="2")
    hass.states.async_set(broken, "unavailable")
    await hass.async_block_till_done()
    writes = [{"id": n, "value": "on"} for n in (await datapoints(api, 40)).values()]
    assert (await api.send("PUT", "/api/datapoints/", writes)).status == 502
    assert switched_on(hass) == set()


async def test_poll_updates_every_entity(hass, api):
    updated = []

    class Polled(Switch):
        async def async_update(self):
            updated.append(self.entity_id)

    gangs = await add(hass, Polled("One"), Polled("Two"))
    for channel, gang in enumerate(gangs):
        await set_id(api, gang, 40, channel=channel)
    assert (await api.send("PUT", "/api/devices/40/poll/")).status == 200
    await hass.async_block_till_done(wait_background_tasks=True)
    assert sorted(updated) == gangs


async def test_scoped_caller_sees_a_device_only_while_it_may_see_all(hass, api):
    secret = (await add_guest(api, entities=[PUMP])).secret
    await set_id(api, PUMP, 40, channel="1")
    assert await all_ids(api, "devices", secret) == {40}
    assert await all_ids(api, "datapoints", secret) == {api.point}

    await set_id(api, SPARE, 40, channel="2")
    assert await all_ids(api, "devices", secret) == set()
    assert await all_ids(api, "datapoints", secret) == set()
    assert (await write(api, api.point, "on", secret=secret)).status == 404

    await set_id(api, SPARE, 41)
    assert await all_ids(api, "datapoints", secret) == {api.point}


@pytest.mark.parametrize("order", [(PUMP, SPARE), (SPARE, PUMP)])
async def test_datapoint_leaves_a_scope_with_its_entity(hass, api, order):
    secret = (await add_guest(api, entities=[PUMP, PRIVATE])).secret
    for entity_id in order:
        await set_id(api, entity_id, 40 if entity_id == PUMP else 41)
    await set_id(api, PRIVATE, 40, channel="2")
    moving = (await datapoints(api, 40))["state-2"]
    assert await all_ids(api, "datapoints", secret) == {api.point, moving}
    await set_id(api, PRIVATE, 41, channel="2")
    assert await all_ids(api, "datapoints", secret) == {api.point}
    assert (await datapoints(api, 41))["state-2"] == moving


async def test_notes_follow_an_entity_and_never_its_automatic_id(api):
    pump = api.ids["Pump"]
    await api.ok("PATCH", f"/api/devices/{pump}/", {"notes": "Shed"})
    await api.ok("PATCH", f"/api/datapoints/{api.point}/", {"notes": "Relay"})
    await set_id(api, PUMP, 40)
    await import_ids(api, ids=[row(PUMP, 41, state=70)], replace=True)
    await set_id(api, PRIVATE, pump)
    assert (await api.ok("GET", "/api/devices/41/"))["notes"] == "Shed"
    assert (await api.ok("GET", "/api/datapoints/70/"))["notes"] == "Relay"
    assert (await api.ok("GET", f"/api/devices/{pump}/"))["notes"] == ""


async def test_delete_keeps_a_set_id_and_its_datapoints(api):
    await set_id(api, PUMP, 40)
    assert (await api.send("DELETE", "/api/devices/40/")).status == 204
    assert await datapoints(api, 40) == {"state": api.point}


async def test_rows_give_datapoint_ids_each_for_its_own_entity(hass, api):
    wanted = [
        row(PUMP, 40, "state-1", **{"state-1": 17}),
        row(PRIVATE, 40, "state-2", **{"state-2": "18"}),
    ]
    await import_ids(api, ids=wanted)
    assert await datapoints(api, 40) == {"state-1": 17, "state-2": 18}
    assert (await write(api, api.point, "on")).status == 404
    await write(api, 18, "on")
    assert switched_on(hass) == {PRIVATE}


async def test_two_devices_cannot_share_a_datapoint_id(api):
    before = await rows(api)
    wanted = [row(PUMP, 40, state=17), row(PRIVATE, 41, state=17)]
    with refused("id_not_replaceable", "datapoints/17", PUMP, PRIVATE):
        await import_ids(api, ids=wanted, replace=True)
    assert await rows(api) == before


async def test_datapoint_id_cannot_pass_to_another_channel_unnoticed(api):
    wanted = [row(SPARE, 40, "a", a=api.point), row(PUMP, 40, "b", b=17)]
    with refused("id_taken", f"datapoints/{api.point}", PUMP):
        await import_ids(api, ids=wanted)


@pytest.mark.parametrize(
    "datapoints",
    [
        [{"id": 5, "name": "state"}, {"id": 5, "name": "power"}],
        [{"name": "state"}],
        [{"id": -1, "name": "state"}],
        {"state": 5},
    ],
)
async def test_bad_datapoints_are_refused(api, datapoints):
    wanted = {"entity_id": PUMP, "id": 40, "shape": {"datapoints": datapoints}}
    with refused("invalid_value", "datapoints", PUMP):
        await import_ids(api, ids=[wanted])


async def test_id_zero_answers_to_nothing_else(hass, api):
    await import_ids(api, ids=[row(PRIVATE, 0, state=0)])
    assert (await write(api, "lamp", "on")).status == 404
    await write(api, 0, "on")
    assert switched_on(hass) == {PRIVATE}


async def test_listed_switch_can_move_to_a_light_with_more_datapoints(hass, api):
    await import_ids(api, ids=await rows(api))
    [lamp] = await add(hass, Light("Lamp"))
    await set_id(api, lamp, api.ids["Pump"], replace=True)
    served = await datapoints(api, api.ids["Pump"])
    assert (served["state"], len(served)) == (api.point, 3)
