"""The served iHost API in a real Home Assistant, through a power cut."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.serve.common import IHOST_PREFIX, ON, SUCCESS, IHostCaller
from tests.simulators.addon import AddOn, camera_body

from .harness import LOOPBACK, wait_until
from .harness.config import free_port

LAMP = "input_boolean.lamp"
PUMP = "input_boolean.pump"


@pytest.fixture(scope="module")
def configuration():
    return """
recorder:
  commit_interval: 0
logbook:
input_boolean:
  lamp:
    name: Lamp
  pump:
    name: Pump
"""


async def serve(hass, **options):
    """Serve the API, and return a linked caller and the entry's id."""
    entry_id = await hass.serve("ihost", **options)

    caller = IHostCaller(hass.session, hass.url + IHOST_PREFIX)
    assert await caller.ask() is None
    [issue] = await hass.issues()
    await (await hass.repair_flow(issue["issue_id"])).submit()
    caller.token = await caller.ask()
    return caller, entry_id


async def until_core_has_saved(hass, entry_id):
    async def has_saved():
        stores = hass.config_dir / ".storage"
        return all(
            (stores / name).exists() and entry_id in (stores / name).read_text()
            for name in ("core.config_entries", "core.entity_registry")
        )

    await wait_until(has_saved)


async def test_command_reaches_the_logbook_and_edits_survive_a_power_cut(hass):
    port = free_port()
    caller, entry_id = await serve(hass, entities=[LAMP, PUMP], port=port)
    direct = IHostCaller(hass.session, f"http://{LOOPBACK}:{port}", caller.token)

    streams = [await caller.listen(), await direct.listen()]
    assert await direct.put("Lamp", state=ON) == SUCCESS
    assert await caller.state("Lamp") == ON
    for stream in streams:
        assert (await stream.next())[1]["payload"] == ON
        stream.reply.close()

    since = (datetime.now(UTC) - timedelta(hours=1)).isoformat()
    rows = await wait_until(
        lambda: hass.ws("logbook/get_events", start_time=since, entity_ids=[LAMP]),
        lambda rows: any(row.get("state") == "on" for row in rows),
    )
    assert rows[-1].get("context_name") == "Panel at 127.0.0.1", rows
    assert rows[-2]["message"] == 'was sent "turn on" by Panel at 127.0.0.1'
    command, _, change = (await hass.ws("logbook/get_events", start_time=since))[-3:]
    assert command["name"] == change["context_name"] == "Panel at 127.0.0.1"
    assert command["message"] == "sent a command to Lamp through iHost API"

    await until_core_has_saved(hass, entry_id)
    assert await caller.put("Lamp", name="Porch") == SUCCESS
    serial = await caller.serial("Porch")
    assert await caller.delete("Pump") == SUCCESS
    await hass.kill()
    await hass.start()

    devices = await direct.devices()
    assert {name: device["serial_number"] for name, device in devices.items()} == {
        "Porch": serial
    }
    await hass.remove_entry(entry_id)


async def test_external_devices_survive_a_power_cut_and_a_reboot(hass):
    caller, entry_id = await serve(hass)
    await until_core_has_saved(hass, entry_id)
    async with AddOn() as addon:
        addon.attach(hass.session, caller.base, caller.token)
        assert await caller.error("POST", "devices", camera_body()) == 0
        setpoint = {"manual-mode": {"targetSetpoint": 21}}
        radiator = addon.endpoint(
            "Radiator",
            display_category="thermostat",
            capabilities=[
                addon.capability("thermostat-target-setpoint", name="manual-mode")
            ],
            state={"thermostat-target-setpoint": setpoint},
        )
        serial = await addon.register(radiator, addon.endpoint())
        await hass.kill()
        await hass.start()

        await hass.wait_for_state("switch.kettle", "off")
        assert (await hass.state("climate.radiator"))["attributes"]["temperature"] == 21
        assert list(await caller.devices()) == ["Door", "Radiator", "Kettle"]
        await hass.call("switch.turn_on", entity_id="switch.kettle")
        [directive] = addon.directives
        assert directive["endpoint"]["serial_number"] == serial
        assert directive["payload"] == {"state": ON}

        await addon.report("kettle", online=False)
        await hass.restart()
        await hass.wait_for_state("switch.kettle", "unavailable")
        await addon.report("kettle", online=True)
        await hass.wait_for_state("switch.kettle", "on")

    stream = await caller.listen()
    assert await caller.request("POST", "hardware/reboot") == SUCCESS
    assert await stream.next() is None
    await hass.wait_for_entry(entry_id)
    assert await caller.state("Kettle") == ON

    entities = {row["entity_id"]: row for row in await hass.entities(entry_id)}
    assert entities["camera.door"]["disabled_by"] == "integration"
    device_id = entities["switch.kettle"]["device_id"]
    await hass.ws("config/device_registry/remove", device_id=device_id)
    assert list(await caller.devices()) == ["Door", "Radiator"]
    assert "hunter2" not in hass.log.text
