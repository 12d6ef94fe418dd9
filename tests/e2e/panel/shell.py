"""The frame around the views, and the pieces that they share."""

import json

from playwright.async_api import expect
import pytest

from tests.e2e.frontend import press
from tests.e2e.harness import wait_until

from .driver import PHONE
from .every_view import Home

ELEMENTS = [
    *("ha-alert", "ha-button", "ha-form", "ha-icon", "ha-icon-button"),
    *("ha-menu-button", "ha-selector"),
]
SUBSCRIPTIONS = ("/subscribe", "/explain", "/keep_open")


class Relay:
    """Passes on the page's messages, or answers as if the integration were not loaded."""

    def __init__(self):
        self.is_loaded = False
        self.subscriptions = set()

    def attach(self, page_socket):
        server = page_socket.connect_to_server()

        def on_message(text):
            message = json.loads(text)
            if message["type"].startswith("gateway_bridge/"):
                if not self.is_loaded:
                    error = {"code": "unknown_command", "message": "Unknown command."}
                    refusal = {"type": "result", "success": False, "error": error}
                    page_socket.send(json.dumps({"id": message["id"], **refusal}))
                    return
                if message["type"].endswith(SUBSCRIPTIONS):
                    self.subscriptions.add(message["id"])
            self.subscriptions.discard(message.get("subscription"))
            server.send(text)

        page_socket.on_message(on_message)

    async def is_idle(self):
        return not self.subscriptions


class TestShell:
    """The shell, with the panel as the first page that the tab loads."""

    @pytest.fixture
    def browser_options(self):
        return {"locale": "de-DE", "timezone_id": "Asia/Tokyo"}

    async def test_panel_from_its_first_load_to_leaving_on_a_phone(self, hass, panel):
        entry_id = await hass.serve("ihost", entities=["input_boolean.kettle"])
        relay = Relay()
        await panel.page.route_web_socket("**/api/websocket", relay.attach)
        await panel.open("no-such-view")
        await expect(panel.area).to_contain_text("Home Assistant is starting")
        relay.is_loaded = True
        await expect(panel.area).to_contain_text("No program has access")
        await expect(panel.area).not_to_contain_text("Home Assistant is starting")

        tab = panel.area.get_by_role("link", name="Callers")
        await expect(tab).to_have_attribute("aria-current", "page")
        missing = "names => names.filter(name => !customElements.get(name))"
        assert await panel.page.evaluate(missing, ELEMENTS) == []
        await panel.check("shell")

        home = Home(hass, panel, entry_id)
        await home.fill()
        await home.names_stay_text()
        await home.times_follow_the_profile()
        await home.dates_follow_the_profile()
        await home.sun_times_have_icons_on_a_phone()
        await home.csv_follows_the_browser()
        await home.the_tab_clears_the_filters()
        await home.focus_survives_updates()
        await home.focus_returns_to_a_changed_row()
        await home.no_key_is_lost_on_a_busy_page()
        await home.a_long_selection_is_edited()

        await panel.page.set_viewport_size(PHONE)
        await press(panel.area, "Sidebar toggle")
        assert relay.subscriptions
        await panel.page.locator("#sidebar-config").click()
        await wait_until(relay.is_idle, what="the subscription to end")
