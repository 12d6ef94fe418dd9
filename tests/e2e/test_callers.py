"""What the owner sees of callers, in Home Assistant's own frontend."""

import re

from playwright.async_api import expect
import pytest

from .browser import open_page
from .frontend import FlowDialog, log_in, pick, press
from .harness import DOMAIN, wait_until

pytestmark = pytest.mark.slow

LAMP = "light.desk_lamp"
KETTLE = "input_boolean.kettle"


@pytest.fixture(scope="module")
def configuration():
    return """
history:
logbook:

input_boolean:
  kettle:
    name: Kettle

template:
  - light:
      - name: Desk lamp
        unique_id: desk_lamp
        turn_on: []
        turn_off: []
        set_level: []
"""


@pytest.fixture(scope="module")
async def page(module_hass, browser):
    """Return one tab for all the tests, logged in."""
    async with open_page(browser) as page:
        await log_in(page, module_hass.url)
        yield page


@pytest.fixture
async def serve(hass):
    """Return a function that serves an API to one caller, and gives the entry's id."""

    async def serve(api_name, **caller):
        await hass.call("light.turn_on", entity_id=LAMP)
        entry_id = await hass.serve(api_name, entities=[LAMP, KETTLE])
        await act(hass, entry_id, "create_client", name="Guest", **caller)
        return entry_id

    yield serve
    for entry in await hass.entries():
        await hass.remove_entry(entry["entry_id"])


async def act(hass, entry_id, action, **data):
    return await hass.call(
        f"{DOMAIN}.{action}", return_response=True, config_entry_id=entry_id, **data
    )


async def request(hass, method, path, token="", **body):
    """Call a served API, and return its reply."""
    async with hass.session.request(
        method,
        f"{hass.url}/api/{DOMAIN}/{path}",
        headers={"Authorization": f"Bearer {token}", "gem-api-token": token},
        json=body or None,
        raise_for_status=True,
    ) as reply:
        return await reply.json()


@pytest.mark.parametrize(
    ("api_name", "kind", "secret"),
    [("open_wemo", "key", {}), ("gem", "account", {"password": "correct horse"})],
)
async def test_form_narrows_a_caller_and_removes_its_end(
    hass, page, serve, api_name, kind, secret
):
    entry_id = await serve(api_name, valid_until="2099-01-01 10:00", **secret)
    await page.goto(f"{hass.url}/config/integrations/integration/{DOMAIN}")
    await press(page, f"Change {kind}")
    dialog = FlowDialog(page)
    await dialog.shows("Valid until")
    await pick(dialog.area, "Select an entity", "Kettle", "Kettle")
    await dialog.area.get_by_role("radio", name="Only the selected").click()
    await dialog.area.locator("ha-switch").filter(has_text="Remove both dates").click()
    await dialog.submit()
    await dialog.shows("successful")

    [caller] = (await act(hass, entry_id, "list_clients"))["clients"]
    assert (caller["scope"], caller["entities"]) == ("selected", [KETTLE])
    assert (caller["access"], caller["valid_until"]) == ("control", None)


async def test_activity_names_the_caller_when_only_an_attribute_changed(
    hass, page, serve
):
    await serve("gem", password="correct horse")
    login = await request(
        hass, "POST", "gem/api/token", username="Guest", password="correct horse"
    )
    token = login["token"]
    [lamp] = await request(hass, "GET", "gem/api/data/zone?name=desk_lamp", token)
    dim = {"zone": lamp["id"], "action": "on", "level": 40}
    await request(hass, "POST", "gem/api/control/command", token, **dim)

    await page.goto(f"{hass.url}/logbook?entity_id={LAMP}")
    text = 'was sent "turn on, brightness 40%" by Guest at 127.0.0.1'
    await expect(page.get_by_text(text)).to_be_visible()
    await page.screenshot(path="/tmp/owner-log.png")  # TMP
    await page.evaluate("localStorage.removeItem('logbookPickedValue')")  # TMP
    await page.goto(
        f"{hass.url}/logbook?more-info-entity-id={LAMP}&more-info-view=history"
    )  # TMP
    await page.wait_for_timeout(4000)  # TMP
    await page.screenshot(path="/tmp/owner-log2.png")  # TMP


async def test_withdrawn_entity_raises_a_repair_and_can_be_picked_again(
    hass, page, serve
):
    key = "a key that only this test uses"
    await serve("open_wemo", token=key, access="manage")
    devices = "open_wemo/api/devices"

    async def plugs():
        listed = (await request(hass, "GET", devices, key))["devices"]
        return {plug["name"]: plug["id"] for plug in listed}

    await request(hass, "DELETE", f"{devices}/{(await plugs())['Kettle']}", key)
    await page.goto(f"{hass.url}/config/repairs")
    title = "A caller removed Kettle from Open Wemo API"
    await page.get_by_role("listitem").filter(has_text=title).click()
    await expect(page.get_by_text("Guest at 127.0.0.1")).to_be_visible()

    await page.goto(f"{hass.url}/config/integrations/integration/{DOMAIN}")
    await press(page, re.compile("^Configure"))
    dialog = FlowDialog(page)
    await pick(dialog.area, "Add entity", "Kettle", "Kettle")
    await dialog.submit()
    await wait_until(plugs, lambda found: "Kettle" in found)
    assert not await hass.issues()
