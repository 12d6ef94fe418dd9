"""A page on another origin calls the served APIs from Chromium."""

from contextlib import asynccontextmanager
import json

from aiohttp import web
from aiohttp.test_utils import TestServer
from playwright.async_api import expect
import pytest

from tests.guards.contracts import APIS, PASSWORD, PUMP
from tests.simulators.addon import AddOn

from .frontend import press
from .harness import LOOPBACK
from .test_power_cut import Admin

pytestmark = pytest.mark.slow

FETCH = """async ([url, options]) => {
    try {
        const reply = await fetch(url, options);
        const headers = Object.fromEntries(reply.headers);
        return {status: reply.status, headers, text: await reply.text()};
    } catch {
        return null;
    }
}"""
LISTEN = """url => new Promise((resolve, reject) => {
    const source = new EventSource(url);
    window.update = new Promise(heard => source.addEventListener(
        "device#v2#updateDeviceState", event => { source.close(); heard(event.data); }
    ));
    source.onopen = () => resolve();
    source.onerror = () => reject(new Error("refused"));
})"""


@pytest.fixture(scope="module")
def configuration():
    return """
input_boolean:
  pump:
    name: Pump
  spare:
    name: Spare
input_button:
  chime:
    name: Chime
"""


@asynccontextmanager
async def open_panel(browser):
    """Open an empty page that has a loopback port of its own."""

    async def empty(request):
        return web.Response(text="<title>Panel</title>", content_type="text/html")

    app = web.Application()
    app.router.add_get("/", empty)
    # Not `open_page`: while it routes requests, Playwright answers preflights itself.
    async with (
        TestServer(app, host=LOOPBACK) as server,
        await browser.new_context() as context,
    ):
        page = await context.new_page()
        await page.goto(str(server.make_url("/")))
        yield page


@pytest.fixture(scope="module")
async def panel(browser):
    async with open_panel(browser) as page:
        yield page


@pytest.fixture(scope="module")
async def apis(module_hass, panel):
    async with AddOn() as addon:
        yield {
            name: await kind(Admin(module_hass), addon).serve(
                allowed_origins=[panel.url]
            )
            for name, kind in APIS.items()
        }


async def fetch(page, url, **options):
    """Return the reply as the page sees it, or None if the browser withholds it."""
    return await page.evaluate(FETCH, [url, options])


async def test_only_an_allowed_page_can_read_replies_and_errors(
    hass, browser, panel, apis
):
    async with open_panel(browser) as other:
        for api in apis.values():
            headers = api.present(api.secret) | {"If-None-Match": '"old"'}
            for base in api.mounts.values():
                url = base + api.listing
                listed = await fetch(panel, url, headers=headers)
                assert "Pump" in listed["text"]
                assert "x-gateway-bridge" in listed["headers"]
                denied = await fetch(panel, url, headers=api.present("a:wrong"))
                assert "Pump" not in denied["text"]
                assert await fetch(other, url, headers=headers) is None
                assert await fetch(other, url) is None


async def test_page_switches_an_entity_and_hears_the_event(hass, panel, apis):
    api = apis["ihost"]
    for base, state in zip(api.mounts.values(), ("on", "off"), strict=True):
        stream = f"{base}/open-api/v2/sse/bridge?access_token={api.secret}"
        await panel.evaluate(LISTEN, stream)
        change = {"power": {"powerState": state}}

        await fetch(
            panel,
            f"{base}{api.listing}/{api.ids['Pump']}",
            method="PUT",
            headers=api.present(api.secret) | {"Content-Type": "application/json"},
            body=json.dumps({"state": change}),
        )

        assert (await hass.state(PUMP))["state"] == state
        assert json.loads(await panel.evaluate("window.update"))["payload"] == change


async def test_page_cannot_use_the_browsers_izot_session(hass, panel, apis):
    api = apis["izot"]
    base = api.mounts["view"]
    tab = await panel.context.new_page()
    await tab.goto(base + api.listing)
    await tab.get_by_label("Username").fill("panel")
    await tab.get_by_label("Password").fill(PASSWORD)
    await press(tab, "Log in")
    await expect(tab.locator("pre")).to_contain_text("Pump")

    assert await fetch(panel, base + api.listing, credentials="include") is None
    assert (await fetch(panel, base + api.listing))["status"] == 403
