"""Another language changes no id or imported name, and its longer words fit a phone."""

from aiohttp import encode_basic_auth
import pytest

from tests.simulators.gem import PASSWORD, GemSimulator
from tests.simulators.ihost import IHostSimulator
from tests.simulators.izot import PASSWORD as IZOT_PASSWORD, IzotSimulator
from tests.simulators.open_wemo import OpenWemoSimulator

from .panel.driver import open_panel
from .take_over import act, base_of

pytestmark = pytest.mark.slow

TOKEN = "a-token-that-the-caller-has"
LISTS = {
    "ihost": "/open-api/v2/rest/devices",
    "gem": "/api/data/zone",
    "izot": "/api/datapoints/",
    "open_wemo": "/api/devices",
}
COUNT_LINES = """element => {
    const range = document.createRange();
    range.selectNodeContents(element);
    return range.getClientRects().length;
}"""
IDS_AND_NAMES = {"id", "serial_number", "name", "label"}
# The integration names this entity, so its name is translated.
SENSOR = "sensor.washer_energy_today"


def ids_and_names(reply):
    """Return every id and name in a reply, at any depth."""
    if isinstance(reply, list):
        return [found for item in reply for found in ids_and_names(item)]
    if not isinstance(reply, dict):
        return []
    own = [(key, reply[key]) for key in sorted(reply.keys() & IDS_AND_NAMES)]
    return own + ids_and_names(list(reply.values()))


async def connect_and_import(hass, system, gateway, **login):
    """Connect a gateway and serve it again. Return the served entry's id."""
    flow = await (await hass.config_flow()).choose(system)
    await flow.submit(host=gateway.address, **login)
    if system == "ihost":
        await flow.wait()
    await hass.wait_for_entry(flow.entry_id)
    served = await hass.serve(system, source_entry_id=flow.entry_id)
    secret = {"password": PASSWORD} if login else {"token": TOKEN}
    await act(hass, "create_client", served, name="panel", **secret)
    return served


async def read_list(hass, system):
    base = base_of(hass, system)
    headers = {"Authorization": f"Bearer {TOKEN}", "Accept": "application/json"}
    if system == "izot":
        headers["Authorization"] = encode_basic_auth("panel", PASSWORD)
    elif system == "gem":
        login = {"username": "panel", "password": PASSWORD}
        async with hass.session.post(f"{base}/api/token", json=login) as reply:
            headers = {"gem-api-token": (await reply.json())["token"]}
    async with hass.session.get(base + LISTS[system], headers=headers) as reply:
        found = ids_and_names(await reply.json())
    assert found, system
    return found


async def snapshot(hass, served):
    entity_ids = [
        row["entity_id"] for row in await hass.ws("config/entity_registry/list")
    ]
    rows = await hass.ws("config/entity_registry/get_entries", entity_ids=entity_ids)
    found = {"registry": {key: row["unique_id"] for key, row in rows.items()}}
    for system, entry_id in served.items():
        found[f"{system} ids"] = await act(hass, "list_served_ids", entry_id)
        found[f"{system} list"] = await read_list(hass, system)
    return found


async def sensor_name(hass):
    return (await hass.state(SENSOR))["attributes"]["friendly_name"]


async def test_german_buttons_leave_room_for_a_heading_on_a_phone(hass, browser):
    entry_id = await hass.serve("ihost")
    small = {"width": 360, "height": 780}
    try:
        async with open_panel(
            hass, browser, "de", locale="de-DE", viewport=small
        ) as panel:
            await panel.open("entities")
            heading = panel.area.get_by_role("heading", name="Entitäten und IDs")
            assert await heading.evaluate(COUNT_LINES) == 1
    finally:
        await hass.remove_entry(entry_id)


async def test_ids_and_imported_names_stay_when_the_language_changes(hass):
    async with (
        IHostSimulator() as ihost,
        GemSimulator() as gem,
        IzotSimulator() as izot,
        OpenWemoSimulator() as bridge,
    ):
        ihost.auto_confirm = True
        served = {
            "ihost": await connect_and_import(hass, "ihost", ihost),
            "gem": await connect_and_import(
                hass, "gem", gem, username="bridge", password=PASSWORD
            ),
            "izot": await connect_and_import(
                hass, "izot", izot, username="bridge", password=IZOT_PASSWORD
            ),
            "open_wemo": await connect_and_import(hass, "open_wemo", bridge),
        }
        await act(
            hass, "set_served_id", served["gem"], entity_id=SENSOR, id=900, name="Meter"
        )
        before = await snapshot(hass, served)
        assert await sensor_name(hass) == "Washer Energy today"

        settings = hass.config_dir / "configuration.yaml"
        settings.write_text(
            settings.read_text().replace("language: en", "language: de")
        )
        await hass.restart()

        assert await sensor_name(hass) == "Washer Energie heute"
        assert await snapshot(hass, served) == before
        # Otherwise it would log that the simulators have gone.
        await hass.stop()
