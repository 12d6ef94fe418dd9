"""The frame around the views, and the pieces that they share."""

from playwright.async_api import expect

from tests.e2e.frontend import press

from .driver import PHONE

ELEMENTS = [
    *("ha-alert", "ha-button", "ha-form", "ha-icon", "ha-icon-button"),
    *("ha-menu-button", "ha-selector"),
]


class TestShell:
    """The shell, with the panel as the first page that the tab loads."""

    async def test_panel_loads_what_it_needs_and_works_on_a_phone(self, hass, panel):
        await hass.serve("ihost")
        await panel.open("no-such-view")
        tab = panel.area.get_by_role("link", name="Callers")
        await expect(tab).to_have_attribute("aria-current", "page")
        missing = "names => names.filter(name => !customElements.get(name))"
        assert await panel.page.evaluate(missing, ELEMENTS) == []
        await panel.check("shell")

        await panel.page.set_viewport_size(PHONE)
        await press(panel.area, "Sidebar toggle")
        await expect(panel.page.locator("ha-sidebar")).to_be_in_viewport()
