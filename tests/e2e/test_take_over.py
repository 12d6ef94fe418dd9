"""An old gateway's client gets the same replies from Home Assistant, and moves the same loads.

Each test records the client against one simulator. It then connects a second simulator
in the same starting state, imports it, and replays the requests against Home Assistant.
"""

import json

from aiohttp import encode_basic_auth
import pytest

from tests.simulators.gem import PASSWORD, GemSimulator
from tests.simulators.izot import PASSWORD as IZOT_PASSWORD, IzotSimulator
from tests.simulators.open_wemo import OpenWemoSimulator
from tests.simulators.open_wemo.plugs import LAMP, PORCH, WASHER

from .take_over import Step, act, base_of, play, without

pytestmark = pytest.mark.slow

NATIVE = "input_boolean.native"


@pytest.fixture(scope="module")
def configuration():
    return """
input_boolean:
  native:
"""


async def native_state(hass):
    return {NATIVE: (await hass.state(NATIVE))["state"]}


def command(zone, action, **more):
    return Step(
        "POST", "/api/control/command", {"zone": zone, "action": action, **more}
    )


GEM_STEPS = (
    Step("GET", "/api/data/zone?name=coffee_machine"),
    Step("GET", "/api/data/zone?site_space_id=3&subsystem_id=4"),
    Step("GET", "/api/data/macro?id=2"),
    command(12, "on", level=30),
    command(13, "on"),
    command(14, "on"),
    command(15, "set_level", level=33),
    command(17, "close"),
    command(21, "unlock"),
    Step("GET", "/api/data/zone?id=14"),
    Step("POST", "/api/control/macro", {"macro": "good_night"}),
    Step("POST", "/api/control/macro", {"macro_id": 2}),
    command(99, "on"),
)


async def run_gem_client(hass, base, gem, steps=GEM_STEPS):
    login = {"username": "bridge", "password": PASSWORD}
    async with hass.session.post(f"{base}/api/token", json=login) as reply:
        headers = {"gem-api-token": (await reply.json())["token"]}

    async def loads():
        zones = {row["name"]: dict(row) for row in gem.tables["zone"]}
        return zones | await native_state(hass)

    # Home Assistant adds `online` to each zone.
    normalize = without("online")
    return await play(
        hass, base, steps, headers=headers, loads=loads, normalize=normalize
    )


async def test_gem(hass):
    async with GemSimulator() as old:
        recorded = await run_gem_client(hass, old.url, old)
    assert sum(bool(outcome.moved) for outcome in recorded) == 8

    async with GemSimulator() as gem:
        flow = await (await hass.config_flow()).choose("gem")
        await flow.submit(host=gem.address, username="bridge", password=PASSWORD)
        await hass.wait_for_entry(source := flow.entry_id)
        served = await hass.serve("gem", entities=[NATIVE], source_entry_id=source)
        await act(hass, "create_client", served, name="bridge", password=PASSWORD)
        [notice] = await hass.ws("persistent_notification/get")
        door = "lock.living_room_front_door"
        assert f"`{door}`: `21`" in notice["message"]
        await act(hass, "set_served_id", served, entity_id=door, id=21)
        base = base_of(hass, "gem")
        assert await run_gem_client(hass, base, gem) == recorded

        await act(hass, "set_served_id", served, entity_id=NATIVE, id=14, replace=True)
        await hass.remove_entry(source)
        await hass.restart()
        steps = (command(14, "on"), GEM_STEPS[9], command(13, "off"))
        moved, listed, gone = await run_gem_client(hass, base, gem, steps)
    assert moved.moved == {NATIVE: "on"}
    assert listed.reply == recorded[9].reply
    assert (gone.status, gone.moved) == (404, {})
    await hass.call("input_boolean.turn_off", entity_id=NATIVE)


def plug(method, plug_id, path="", body=None):
    return Step(method, f"/api/devices/{plug_id}{path}", body)


WEMO_KEY = "the-key-of-the-old-client"
WEMO_STEPS = (
    plug("GET", LAMP),
    plug("POST", LAMP, "/on"),
    plug("GET", LAMP, "/state"),
    plug("POST", PORCH, "/toggle"),
    plug("GET", WASHER),
    plug("GET", WASHER, "/threshold"),
    plug("POST", WASHER, "/off"),
    plug("POST", "uuid:Socket-1_0-000000K0000000", "/on"),
)


async def run_wemo_client(hass, base, bridge, steps=WEMO_STEPS):
    async def loads():
        plugs = {plug_id: plug.on for plug_id, plug in bridge.plugs.items()}
        return plugs | await native_state(hass)

    headers = {"Authorization": f"Bearer {WEMO_KEY}"}
    # Home Assistant's errors also have the `details` of the API's documentation.
    normalize = without("details")
    return await play(
        hass, base, steps, headers=headers, loads=loads, normalize=normalize
    )


async def test_open_wemo(hass):
    async with OpenWemoSimulator() as old:
        recorded = await run_wemo_client(hass, old.url, old)
    assert sum(bool(outcome.moved) for outcome in recorded) == 3

    async with OpenWemoSimulator() as bridge:
        flow = await (await hass.config_flow()).choose("open_wemo")
        await flow.submit(host=bridge.address)
        await hass.wait_for_state("sensor.washer_energy", "12.0")
        served = await hass.serve("open_wemo")
        await act(hass, "import_served_ids", served, source_entry_id=flow.entry_id)
        await act(hass, "create_client", served, name="app", token=WEMO_KEY)
        base = base_of(hass, "open_wemo")
        assert await run_wemo_client(hass, base, bridge) == recorded

        await act(
            hass, "set_served_id", served, entity_id=NATIVE, id=LAMP, replace=True
        )
        await hass.remove_entry(flow.entry_id)
        replayed = await run_wemo_client(hass, base, bridge, WEMO_STEPS[:3])
    assert [step.reply for step in replayed] == [step.reply for step in recorded[:3]]
    assert replayed[1].moved == {NATIVE: "on"}
    await hass.call("input_boolean.turn_off", entity_id=NATIVE)


def datapoint(number, value=None):
    path = f"/api/datapoints/{number}/"
    return Step("GET", path) if value is None else Step("PUT", path, {"value": value})


IZOT_STEPS = (
    Step("GET", "/api/devices/?ids=3,4,5,8,10,11,12,13&depth=2"),
    Step("GET", "/api/devices/4/datapoints/?ref_type=id"),
    datapoint(8, "true"),  # Porch Lamp
    datapoint(8),
    datapoint(22, "on"),  # Garden Relays, the first one's setting
    datapoint(21),
    datapoint(24, "off"),  # The second one's
    datapoint(2, "80"),  # Desk Lamp's brightness
    datapoint(16, "0,0,255"),  # Colour Lamp
    datapoint(42, "20"),  # Study Blind
    Step("PUT", "/api/devices/4/wink/"),
    Step("PATCH", "/api/devices/4/", {"notes": "Behind the shed"}),
    datapoint(999, "on"),
)


async def run_izot_client(hass, base, server, steps=IZOT_STEPS):
    async def loads():
        values = {
            point.id: point.actual
            for device in server.devices
            for point in device.datapoints.values()
        }
        return values | {"winks": list(server.winks)} | await native_state(hass)

    def normalize(reply):
        # Home Assistant sends `devid` only on request, as the API's document says.
        text = json.dumps(without("timestamp", "devid")(reply))
        return json.loads(text.replace(base, ""))

    headers = {
        "Authorization": encode_basic_auth("bridge", IZOT_PASSWORD),
        "Accept": "application/json",
    }
    return await play(
        hass, base, steps, headers=headers, loads=loads, normalize=normalize
    )


async def test_izot(hass):
    async with IzotSimulator() as old:
        recorded = await run_izot_client(hass, old.url, old)
    assert sum(bool(outcome.moved) for outcome in recorded) == 7

    async with IzotSimulator() as server:
        flow = await (await hass.config_flow()).choose("izot")
        login = {"password": IZOT_PASSWORD}
        await flow.submit(host=server.address, username="bridge", **login)
        await hass.wait_for_entry(source := flow.entry_id)
        served = await hass.serve("izot", source_entry_id=source)
        await act(
            hass, "create_client", served, name="bridge", access="manage", **login
        )
        base = base_of(hass, "izot")
        assert await run_izot_client(hass, base, server) == recorded

        move = {"entity_id": NATIVE, "id": 8, "channel": "state-1", "replace": True}
        await act(hass, "set_served_id", served, **move)
        await hass.remove_entry(source)
        await hass.restart()
        moved, read, gone = await run_izot_client(hass, base, server, IZOT_STEPS[4:7])
    assert moved.moved == {NATIVE: "on"}
    assert (moved.reply, read.reply) == (recorded[4].reply, recorded[5].reply)
    assert (gone.status, gone.moved) == (404, {})
    await hass.call("input_boolean.turn_off", entity_id=NATIVE)
