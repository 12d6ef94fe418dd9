"""The examples in the manual run as written."""

from tests.common import add_subentry
from tests.manual import examples, run_shell
from tests.serve.entities import Light, Switch, add

WITH_STATUS = "curl() { command curl -s -w '\\n=%{http_code}\\n' \"$@\"; }\n"


async def test_curl_examples_run(hass, serve_api, hass_client_no_auth):
    entities = [Switch("Desk lamp"), Switch("Heater"), Switch("Pump"), Light("Porch")]
    api = await serve_api(entities=[entity.entity_id for entity in entities])
    for entity in entities:
        await add(hass, entity)
        await api.get("devices/")
    await add_subentry(
        hass, api.entry, "account", username="panel", password="secret", is_staff=True
    )
    [lines] = examples("izot.md", "Serving the API", "sh")

    output = await run_shell(WITH_STATUS + lines, await hass_client_no_auth())

    statuses = [line for line in output.splitlines() if line.startswith("=")]
    assert statuses == [*["=200"] * 6, "=201"]
    assert "<categories>study,upstairs</categories>" in output
    states = [hass.states.get(entity.entity_id).state for entity in entities[1:3]]
    assert states == ["off", "on"]
    assert "tablet" in {subentry.title for subentry in api.entry.subentries.values()}
