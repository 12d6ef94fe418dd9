"""The panel in a browser tab, used as an administrator would use it."""

from contextlib import asynccontextmanager
import json
import os
from pathlib import Path
import re

from playwright.async_api import expect

from tests.e2e.browser import open_page
from tests.e2e.frontend import assert_translated

DESKTOP = {"width": 1280, "height": 800}
PHONE = {"width": 390, "height": 844}
OVERFLOW = """panel => [...panel.shadowRoot.querySelectorAll("main, dialog .content")]
    .some(box => box.scrollWidth > box.clientWidth)"""
DEPRECATED = re.compile(r"\[ha-[\w-]+\] .* is deprecated")


class Panel:
    """`area` is the whole panel, and `dialog` is its topmost dialog."""

    def __init__(self, hass, page):
        self.hass = hass
        self.page = page
        self.area = page.locator("gateway-bridge-panel")
        self.dialog = self.area.locator("main > * > dialog").last

    async def open(self, view):
        """Load a view by its URL, as the tab's first page."""
        await self.page.goto(f"{self.hass.url}/gateway-bridge/{view}")
        await expect(self.area.get_by_role("main")).to_be_visible()

    def row(self, text):
        """Return the rows of a list that contain a text."""
        return self.area.get_by_role("listitem").filter(has_text=text)

    async def check(self, name):
        """Check that what is shown is translated, and fits a desktop and a phone."""
        await assert_translated(self.area)
        await self.check_layout(name)

    async def check_layout(self, name):
        """Check that what is shown fits a desktop and a phone.

        If $PANEL_SCREENSHOTS names a folder, also save screenshots in both themes.
        """
        for size, viewport in (("phone", PHONE), ("desktop", DESKTOP)):
            await self.page.set_viewport_size(viewport)
            await expect(
                self.page.locator("gateway-bridge-panel[narrow]")
            ).to_have_count(int(size == "phone"))
            if folder := os.environ.get("PANEL_SCREENSHOTS"):
                for theme in ("dark", "light"):
                    await self.page.emulate_media(color_scheme=theme)
                    await self.page.wait_for_timeout(500)
                    path = Path(folder, f"{name}-{size}-{theme}.png")
                    await self.page.screenshot(path=path)
            if size == "phone":
                assert not await self.area.evaluate(OVERFLOW)


async def pick_entity(area, name):
    """Add an entity in a selector. The picker's roles differ between the frontends."""
    await area.get_by_text(re.compile("Select an entity|Add entity")).first.click()
    choices = area.locator("ha-picker-combo-box")
    await choices.get_by_placeholder("Search").fill(name)
    await choices.get_by_text(name, exact=True).first.click()
    await expect(choices).to_have_count(0)


@asynccontextmanager
async def open_panel(hass, browser, language="en", **options):
    """Open a logged-in tab. Fail on a script error, deprecation or outside request."""
    tokens = {
        "hassUrl": hass.url,
        "clientId": f"{hass.url}/",
        "access_token": hass.token,
        "expires": 2**52,
    }
    storage = [{"name": "hassTokens", "value": json.dumps(tokens)}]
    if options.get("locale"):  # The profile's language need not be the browser's.
        storage.append({"name": "selectedLanguage", "value": json.dumps(language)})
    state = {"origins": [{"origin": hass.url, "localStorage": storage}]}
    async with open_page(browser, storage_state=state, **options) as page:
        errors = []
        page.on("pageerror", lambda error: errors.append(error.stack or ""))
        messages = []
        page.on("console", lambda message: messages.append(message.text))
        urls = []
        page.on("request", lambda request: urls.append(request.url))
        yield Panel(hass, page)
    assert [url for url in urls if not url.startswith((f"{hass.url}/", "blob:"))] == []
    assert [error for error in errors if "gateway_bridge_panel" in error] == []
    assert [text for text in messages if DEPRECATED.match(text)] == []
