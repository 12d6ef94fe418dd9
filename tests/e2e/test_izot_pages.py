"""The browsable IzoT API in Chromium."""

from playwright.async_api import expect
import pytest

from .browser import open_page, watch
from .harness import DOMAIN

pytestmark = pytest.mark.slow

KETTLE = "input_boolean.kettle"
NAME = "<img src=x> Kettle"
PASSWORD = "pä ss&word"


@pytest.fixture(scope="module")
def configuration():
    return f"""
input_boolean:
  kettle:
    name: "{NAME}"
"""


@pytest.fixture(scope="module")
async def api(module_hass):
    """Serve the kettle, and return the API's root."""
    entry_id = await module_hass.serve("izot", entities=[KETTLE])
    account = await module_hass.subentry_flow(entry_id, "account")
    await account.submit(username="panel", password=PASSWORD)
    return f"{module_hass.url}/api/{DOMAIN}/izot/api/"


async def log_in(page, password=PASSWORD):
    await page.get_by_label("Username").fill("panel")
    await page.get_by_label("Password").fill(password)
    await page.get_by_role("button", name="Log in").click()


async def write(page, value):
    await page.get_by_label("Value").fill(value)
    await page.get_by_role("button", name="Write").click()


async def test_user_can_log_in_browse_and_write(hass, api, page):
    errors = watch(page)
    content = page.locator("pre")
    await page.goto(api)
    await content.get_by_role("link", name="/devices/").click()
    await expect(page.get_by_role("heading")).to_have_text("Log in")
    await expect(page.get_by_role("alert")).to_have_count(0)
    await log_in(page, "wrong")
    await expect(page.get_by_role("alert")).to_have_text("Invalid username/password")
    await log_in(page)
    await expect(page).to_have_url(f"{api}devices/")
    await expect(content).to_contain_text(NAME)
    await expect(page.locator("img")).to_have_count(0)

    await content.get_by_role("link", name="/devices/1/datapoints/").click()
    await content.get_by_role("link", name="/datapoints/1/").click()
    await expect(page.locator(".card")).to_contain_text(f"{NAME}: state")
    await write(page, "warm")
    await expect(page.get_by_role("alert")).to_have_text("Must be on or off.")
    await page.get_by_role("link", name="Back").click()
    await write(page, "on")
    await expect(page.get_by_role("status")).to_have_text("The value was written.")
    await expect(content).to_contain_text('"value": "on"')
    assert (await hass.state(KETTLE))["state"] == "on"

    for name, text in (
        ("json", '"value":"on"'),
        ("xml", "<value>on</value>"),
        ("yaml", "value: 'on'"),
    ):
        link = await page.get_by_role("link", name=name).evaluate("link => link.href")
        assert text in await (await page.request.get(link)).text()

    await page.get_by_role("button", name="Log out").click()
    await expect(page.get_by_role("heading")).to_have_text("Log in")
    assert not errors


async def test_the_browser_refuses_scripts(hass, api, page):
    errors = watch(page)
    await page.goto(api)
    ran = await page.evaluate("""() => {
        const script = document.createElement("script");
        script.textContent = "window.ran = true";
        document.body.append(script);
        return window.ran === true;
    }""")
    assert not ran
    assert await page.evaluate("document.cookie") == ""
    assert "script-src 'none'" in errors[0]


async def test_page_fits_a_phone_screen(hass, api, browser):
    async with open_page(browser, viewport={"width": 360, "height": 640}) as page:
        await page.goto(f"{api}datapoints/1/")
        username = await page.get_by_label("Username").bounding_box()
        password = await page.get_by_label("Password").bounding_box()
        assert username | {"y": 0} == password | {"y": 0}
        await log_in(page)
        await expect(page.get_by_label("Value")).to_be_visible()
        for element in ("html", "pre"):
            assert await page.locator(element).evaluate(
                "node => node.scrollWidth <= node.clientWidth"
            )
