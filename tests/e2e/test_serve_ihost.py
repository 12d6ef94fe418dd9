"""The served iHost API in a real Home Assistant, through a power cut."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.serve.common import IHOST_PREFIX, ON, SUCCESS, IHostCaller

from .harness import LOOPBACK, wait_until
from .harness.config import free_port

LAMP, PUMP = "input_boolean.lamp", "input_boolean.pump"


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


async def test_link_command_logbook_and_power_cut(hass):
    port = free_port()
    flow = await (await hass.config_flow()).choose("serve")
    await flow.submit(contract="ihost")
    await flow.submit(entities=[LAMP, PUMP], port=port)
    await hass.wait_for_entry(flow.entry_id)

    caller = IHostCaller(hass.session, hass.url + IHOST_PREFIX)
    assert await caller.ask() is None
    [issue] = await hass.issues()
    await (await hass.repair_flow(issue["issue_id"])).submit()
    caller.token = await caller.ask()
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
    rows = await hass.ws("logbook/get_events", start_time=since)
    command, change = (row for row in rows[-2:] if row["entity_id"] == LAMP)
    assert command["name"] == change["context_name"] == "Panel at 127.0.0.1"
    assert command["message"] == "sent a command through iHost API"

    async def core_has_saved():
        stores = hass.config_dir / ".storage"
        return all(
            (stores / name).exists() and flow.entry_id in (stores / name).read_text()
            for name in ("core.config_entries", "core.entity_registry")
        )

    await wait_until(core_has_saved)
    assert await caller.put("Lamp", name="Porch") == SUCCESS
    serial = await caller.serial("Porch")
    assert await caller.delete("Pump") == SUCCESS
    await hass.kill()
    await hass.start()

    devices = await direct.devices()
    assert {name: it["serial_number"] for name, it in devices.items()} == {
        "Porch": serial
    }
