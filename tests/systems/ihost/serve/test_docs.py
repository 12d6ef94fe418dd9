"""The examples in the manual work as written."""

import asyncio
from functools import partial
import json

import pytest

from homeassistant.setup import async_setup_component
from tests.common import call, fix_issue, issues
from tests.manual import examples, run_shell
from tests.serve.common import IHOST_PREFIX, SUCCESS, coming_from
from tests.serve.entities import Switch

blocks = partial(examples, "ihost-api.md", language="sh")


@pytest.fixture
async def caller(hass, serve_ihost):
    chime = {"sequence": {"event": "chimed"}}
    assert await async_setup_component(hass, "script", {"script": {"chime": chime}})
    return await serve_ihost(Switch("Pump"), speaker_script="script.chime")


@pytest.fixture
def paste(caller):
    """Return a function that runs shell lines as a caller on the local network."""

    async def run(lines, **variables):
        api = str(caller.session.make_url(f"{IHOST_PREFIX}/open-api/v1"))
        variables = {"API": api, "TOKEN": caller.token} | variables
        with coming_from("192.168.1.20"):
            return await run_shell(lines, caller.session, **variables)

    return run


async def test_link_example_gets_a_token(hass, paste):
    ask, ask_again = blocks("Link")
    assert f"# {await paste(ask)}\n" in ask
    await fix_issue(hass, issues(hass, "link_request")[0])
    assert json.loads(await paste(ask_again))["data"]["token"]


async def test_device_examples_switch_an_entity_and_receive_an_event(
    hass, caller, paste
):
    [lines] = blocks("Read, switch and listen")
    finite, listen = lines.split("curl -s -N")
    output = await paste(finite, SERIAL=await caller.serial("Pump"))
    assert output.endswith(json.dumps(SUCCESS, separators=(",", ":")))
    assert hass.states.get("switch.pump").state == "on"

    # A stream never ends, so make curl exit after the first event.
    brief = 'curl() { command curl "$@" | grep -m 1 event: ; }'
    listening = asyncio.create_task(paste(f"{brief}\ncurl -s -N{listen}"))
    while not listening.done():
        await call(hass, "switch.toggle", "switch.pump")
        await asyncio.wait([listening], timeout=0.05)
    assert f"# {listening.result()}" in lines


async def test_third_party_examples_register_and_update_a_sensor(hass, paste):
    register, report = blocks("Third-party devices")
    [shed] = json.loads(await paste(register))["payload"]["endpoints"]
    output = await paste(report, SHED=shed["serial_number"])
    await hass.async_block_till_done()
    assert hass.states.get("sensor.shed_temperature").state == "13"
    assert "DeviceStatesChangeReport" in output


@pytest.mark.parametrize("heading", ["Cameras", "Speaker and pairing"])
async def test_camera_and_speaker_examples_succeed(paste, heading):
    [lines] = blocks(heading)
    assert json.loads(await paste(lines))["error"] == 0
