"""The manual's examples run unchanged."""

import json

from tests.common import call
from tests.manual import examples, run_shell
from tests.serve.entities import Switch

from .common import KEY


async def test_manual_curl_examples_switch_a_plug_and_add_a_timer(
    hass, serve_api, hass_client_no_auth
):
    await serve_api(pump := Switch("Pump"))
    client = await hass_client_no_auth()
    [lines] = examples("open-wemo.md", "Serving the API", "sh")
    listing = "\n".join(lines.splitlines()[:2])
    [plug] = json.loads(await run_shell(listing, client, KEY=KEY))["devices"]

    await run_shell(lines, client, KEY=KEY, ID=plug["id"])

    assert hass.states.get(pump.entity_id).state == "on"
    listed = await call(hass, "list_timers", pump.entity_id, response=True)
    [timer] = listed[pump.entity_id]["timers"]
    assert (timer["name"], timer["start"]) == ("Morning", "07:00:00")
