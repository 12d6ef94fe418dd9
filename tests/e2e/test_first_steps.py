"""What a new user does first, in Home Assistant's own frontend."""

from contextlib import asynccontextmanager
import re

from playwright.async_api import expect
import pytest

from tests.simulators.gem import PASSWORD, GemSimulator
from tests.simulators.ihost import IHostSimulator, cap, device
from tests.simulators.wemo import WemoSimulator

from .browser import open_page
from .frontend import FlowDialog, assert_translated, log_in, pick, press
from .harness import DOMAIN, LOOPBACK, wait_until
from .harness.config import free_port
from .shell import paste

pytestmark = pytest.mark.slow

LOGIN = {"username": "panel", "password": "correct horse"}


@pytest.fixture(scope="module")
def configuration():
    return """
input_boolean:
  kettle:
    name: Kettle
  safe:
    name: Safe
"""


@pytest.fixture(scope="module")
async def page(module_hass, browser):
    """Return one tab for all the tests, logged in."""
    async with open_page(browser) as page:
        await log_in(page, module_hass.url)
        yield page


@asynccontextmanager
async def running(hass, simulator):
    """Run a simulator, and remove the entries before it stops."""
    async with simulator:
        try:
            yield simulator
        finally:
            for entry in await hass.entries():
                await hass.remove_entry(entry["entry_id"])


async def serve_kettle(hass, page, api_name):
    """Serve the kettle, and return the base URL and the curl line that are shown."""
    dialog = await FlowDialog.add_integration(page, hass.url, "Serve an API")
    await dialog.shows("Each API can only be set up once")
    await dialog.area.get_by_role("radio", name=api_name).click()
    await dialog.submit()
    await dialog.shows("only see the entities that you select")
    await pick(dialog.area, "Select an entity", "Kettle", "Kettle")
    await expect(dialog.area.get_by_role("button", name="Add entity")).to_be_visible()
    await dialog.submit()
    await dialog.shows("curl")
    shown = await dialog.code("http"), await dialog.code("curl")
    await dialog.finish()
    return shown


async def test_user_can_add_an_ihost(hass, browser, page):
    plug = device("plug-1", "plug", cap("power", "off"), name="Toaster")
    async with running(hass, IHostSimulator(devices=[plug])) as ihost:
        dialog = await FlowDialog.add_integration(page, hass.url, "SONOFF iHost")
        await dialog.shows("The hostname (such as ihost.local)")
        await dialog.submit(Address=ihost.address)
        await dialog.shows("Setup continues automatically")

        async def asked():
            return ihost.pending

        await wait_until(asked, what="the request for a token")
        assert not ihost.tokens
        link = dialog.area.get_by_role("link", name="web console")
        await expect(link).to_have_attribute("target", "_blank")
        async with open_page(browser) as console:
            await console.goto(await link.get_attribute("href"))
            await press(console, "Done")
        await dialog.shows("Name and assign")
        await dialog.finish()

        await hass.call("switch.turn_on", entity_id="switch.toaster")
        assert ihost.devices["plug-1"]["state"]["power"] == {"powerState": "on"}


async def test_user_can_add_gem_with_a_code(hass, page):
    async with running(hass, GemSimulator()) as gem:
        dialog = await FlowDialog.add_integration(page, hass.url, "GEM controller")
        await dialog.shows("The default port is 3000")
        await dialog.submit(Address=gem.address, Username="owner", Password="wrong")
        await dialog.shows("GEM rejected the username or password")
        await dialog.submit(Password=PASSWORD)
        await dialog.shows("GEM has emailed you")
        await dialog.submit(Code=gem.mailbox.pop().code)
        await dialog.shows("Name and assign")
        await dialog.finish()

        await hass.call("lock.unlock", entity_id="lock.living_room_front_door")
        assert gem.zone("front_door")["state"] == "unlocked"


async def test_user_can_serve_gem_and_add_an_account(hass, page):
    base, curl = await serve_kettle(hass, page, "GEM")
    assert base == f"{hass.url}/api/{DOMAIN}/gem"
    assert await paste(curl) == {"ok": True}

    await page.goto(f"{hass.url}/config/integrations/integration/{DOMAIN}")
    await press(page, "Add account")
    dialog = FlowDialog(page)
    await dialog.shows("Control zones (command)")
    await dialog.submit(Username=LOGIN["username"], Password=LOGIN["password"])
    await dialog.finish()

    async with hass.session.post(f"{base}/api/token", json=LOGIN) as reply:
        headers = {"gem-api-token": (await reply.json())["token"]}
    async with hass.session.get(f"{base}/api/data/zone", headers=headers) as reply:
        assert [zone["name"] for zone in await reply.json()] == ["kettle"]


async def test_user_can_serve_ihost_and_give_access(hass, page):
    base, curl = await serve_kettle(hass, page, "SONOFF iHost")
    assert (await paste(curl))["error"] == 401

    await page.goto(f"{hass.url}/config/repairs")
    await press(page, "curl at 127.0.0.1 asks for access")
    dialog = FlowDialog(page)
    await dialog.shows("Give it access only if you started this request yourself")
    await press(dialog.area, "Submit")
    await dialog.finish()

    headers = {"Authorization": f"Bearer {(await paste(curl))['data']['token']}"}
    url = f"{base}/open-api/v1/rest/devices"
    async with hass.session.get(url, headers=headers) as reply:
        devices = (await reply.json())["data"]["device_list"]
    assert [row["name"] for row in devices] == ["Kettle"]


async def test_user_can_serve_open_wemo_and_add_a_key(hass, page):
    _, curl = await serve_kettle(hass, page, "Open Wemo Bridge")
    assert (await paste(curl))["status"] == "ok"

    await page.goto(f"{hass.url}/config/integrations/integration/{DOMAIN}")
    await press(page, "Add key")
    dialog = FlowDialog(page)
    await dialog.shows("Copy the key now")
    curl = await dialog.code("curl")
    await dialog.submit(Name="Panel")
    await dialog.finish()
    assert [plug["name"] for plug in (await paste(curl))["devices"]] == ["Kettle"]


async def test_user_can_create_a_timer_on_the_calendar(hass, page):
    async with running(hass, WemoSimulator()) as plug:
        dialog = await FlowDialog.add_integration(page, hass.url, "a WeMo plug")
        await dialog.shows("The port is detected automatically")
        await dialog.submit(Address=plug.address)
        await dialog.finish()
        await hass.wait_for_state("calendar.washing_machine_timers", "off")

        await page.goto(f"{hass.url}/calendar")
        await press(page, "Add event")
        editor = page.locator("dialog-calendar-event-editor")
        await editor.get_by_role("textbox", name="Summary").fill("Cheap rate")
        # The form defaults to the current hour. Start the timer at half past.
        hour = await editor.get_by_role("spinbutton", name="hh").first.input_value()
        await editor.get_by_role("spinbutton", name="mm").first.fill("30")
        await editor.get_by_role("textbox", name="Summary").click()
        await assert_translated(editor)
        await press(editor, "Repeat")
        await editor.get_by_role("menuitem", name="Daily").click()
        await press(editor, "Add event")

        calendar = page.locator("ha-full-calendar")
        await expect(calendar.get_by_text("Cheap rate").first).to_be_visible()
        [rule] = plug.rules.rows("RULES")
        assert rule["Name"] == "Cheap rate"
        rows = plug.rules.rows("RULEDEVICES")
        start = int(hour) * 3600 + 1800
        assert {(row["StartTime"], row["RuleDuration"]) for row in rows} == {
            (start, 1800)
        }


async def test_user_can_run_an_action(hass, page):
    async with running(hass, GemSimulator()) as gem:
        flow = await (await hass.config_flow()).choose("gem")
        await flow.submit(host=gem.address, username="bridge", password=PASSWORD)
        await hass.wait_for_entry(flow.entry_id)

        await page.goto(f"{hass.url}/config/tools/action")
        tools = page.locator("ha-panel-config")
        await pick(tools, re.compile("^Action$"), "Run macro", f"{DOMAIN}.run_macro")
        form = tools.locator("ha-service-control")
        await expect(form).to_contain_text("The macro's name, label or ID")
        await assert_translated(form)
        await pick(form, "Integration *", "GEM", re.compile("^GEM Gateway Bridge"))
        await form.locator("ha-selector-text").get_by_role("textbox").fill("Good Night")
        await press(tools, "Perform action")

        async def macros():
            return gem.macros_run

        assert await wait_until(macros, what="the macro to run") == ["good_night"]


async def test_user_sets_an_own_port_under_advanced(hass, page):
    for entry in await hass.entries():
        await hass.remove_entry(entry["entry_id"])
    dialog = await FlowDialog.add_integration(page, hass.url, "Serve an API")
    await dialog.area.get_by_role("radio", name="Open Wemo Bridge").click()
    await dialog.submit()
    await dialog.shows("Advanced")
    field = dialog.area.get_by_role("spinbutton", name="Own port")
    await expect(field).to_be_hidden()
    await press(dialog.area, "Advanced")
    await field.fill(str(hass.port))
    await dialog.submit()
    await expect(dialog.area.get_by_text("is in use or not allowed")).to_be_visible()
    await field.fill(str(port := free_port()))
    await dialog.submit()
    await dialog.shows(f"http://{LOOPBACK}:{port}")
    await dialog.finish()
    assert (await paste(f"curl http://{LOOPBACK}:{port}/api/health"))["status"] == "ok"
