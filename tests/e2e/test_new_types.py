"""An older entry in a real Home Assistant, from the update to the owner's agreement."""

import json

import pytest

from tests.serve.common import OFF, ON, SUCCESS

from .harness import wait_until
from .test_serve_ihost import serve

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def configuration():
    return """
input_boolean:
  lamp:
    name: Lamp
script:
  evening:
    alias: Evening
    sequence:
      - action: input_boolean.turn_on
        target:
          entity_id: input_boolean.lamp
"""


async def test_label_includes_a_script_only_after_the_repair(hass):
    await hass.ws("config/label_registry/create", name="Panel")
    for entity_id in ("input_boolean.lamp", "script.evening"):
        await hass.ws(
            "config/entity_registry/update", entity_id=entity_id, labels=["panel"]
        )
    caller, entry_id = await serve(hass, labels=["panel"])
    assert set(await caller.devices()) == {"Lamp", "Evening"}

    await hass.stop()
    file = hass.config_dir / ".storage" / "core.config_entries"
    stored = json.loads(file.read_text())
    for entry in stored["data"]["entries"]:
        if entry["entry_id"] == entry_id:
            del entry["data"]["include_new_types"]
    file.write_text(json.dumps(stored))
    await hass.start()

    assert set(await caller.devices()) == {"Lamp"}
    [issue] = await wait_until(hass.issues)
    assert issue["translation_placeholders"]["entities"] == "- `script.evening`"
    await (await hass.repair_flow(issue["issue_id"])).submit()

    stream = await caller.listen()
    assert await caller.put("Evening", state=ON) == SUCCESS
    assert [state for _, state in await stream.payloads(3)] == [ON, ON, OFF]
    stream.reply.close()
    assert (await caller.state("Lamp"), await caller.state("Evening")) == (ON, OFF)
    assert not await hass.issues()
