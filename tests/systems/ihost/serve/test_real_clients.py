"""Third-party client libraries, run against the own port."""

import asyncio
import json
from pathlib import Path

import pytest
from sonoff_ewelink_cube_client_api import EWelinkCube

from tests.common import PATIENCE, fix_issue, issues, set_options, until
from tests.serve.common import ON, SUCCESS, own_port
from tests.serve.entities import Switch

NODE = Path(__file__).parents[4] / ".venv" / "node"
EVENTS = (
    "addDevice",
    "updateDeviceState",
    "updateDeviceInfo",
    "updateDeviceOnline",
    "deleteDevice",
)
LISTENER = """
const [url, ...names] = process.argv.slice(1);
const source = new (require("eventsource"))(url);
source.onopen = () => console.log('"open"');
for (const name of names) {
  source.addEventListener(`device#v1#${name}`, (event) =>
    console.log(JSON.stringify([name, JSON.parse(event.data)])));
}
"""


@pytest.fixture
def port():
    return own_port()


async def test_python_client_can_link_list_command_listen_and_delete(
    hass, serve_ihost, port, session
):
    await serve_ihost(pump := Switch("Pump"), **port)
    api = EWelinkCube().create_api("iHost", ip=f"127.0.0.1:{port['port']}")
    assert (await api.getBridgeInfo())["data"]["ip"] == "127.0.0.1"

    pairing = asyncio.create_task(api.getBridgeAT(timeout=10_000, interval=20))
    [request] = await until(lambda: issues(hass))
    await fix_issue(hass, request)
    await pairing
    [device] = (await api.getDeviceList())["data"]["device_list"]
    serial = device["serial_number"]

    events = asyncio.Queue()
    tasks = asyncio.all_tasks()
    await api.init_sse(session)
    [listener] = asyncio.all_tasks() - tasks
    api.register_event_listener("device#v1#updateDeviceState", events.put)
    try:
        # The library does not report when its stream is open, so toggle until an event
        # arrives.
        async with asyncio.timeout(PATIENCE):
            while events.empty():
                toggle = {"state": {"power": {"powerState": "toggle"}}}
                assert await api.updateDeviceState(serial, toggle) == SUCCESS
    finally:
        listener.cancel()
    assert events.get_nowait()["endpoint"] == {"serial_number": serial}

    assert await api.updateDeviceState(serial, {"state": ON}) == SUCCESS
    assert pump.is_on
    assert await api.deleteDevice(serial) == SUCCESS
    assert (await api.getDeviceList())["data"]["device_list"] == []


async def test_node_eventsource_receives_all_five_device_events(
    hass, serve_ihost, port
):
    caller = await serve_ihost(pump := Switch("Pump"), entities=[], **port)
    url = f"http://127.0.0.1:{port['port']}/open-api/v1/sse/bridge"
    node = await asyncio.create_subprocess_exec(
        *(NODE / "bin" / "node", "--eval", LISTENER),
        *(f"{url}?access_token={caller.token}", *EVENTS),
        cwd=NODE,
        stdout=asyncio.subprocess.PIPE,
    )

    async def heard():
        return json.loads(await asyncio.wait_for(node.stdout.readline(), PATIENCE))

    try:
        assert await heard() == "open"
        await set_options(hass, caller.entry, entities=[pump.entity_id], **port)
        await caller.put("Pump", state=ON, name="Pömp\n泵")
        pump.report(available=False)
        await caller.delete("Pömp\n泵")
        events = [await heard() for _ in EVENTS]
    finally:
        node.kill()
        await node.communicate()

    assert tuple(name for name, _ in events) == EVENTS
    assert events[2][1]["payload"] == {"name": "Pömp\n泵"}
