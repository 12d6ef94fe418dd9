"""Checks that hold for all four views. They share the shell's page load."""

import asyncio
from pathlib import Path
import re

from playwright.async_api import expect

from tests.e2e.frontend import VISIBLE_TEXTS, press
from tests.serve.common import IHOST_PREFIX, IHostCaller

from .activity import add_caller, parse_csv
from .driver import DESKTOP, PHONE, pick_entity

MARKUP = "<img src=x> [a](b) **c** {name}"
REVERSE = "\u202e"
"""Makes a browser draw the rest of the line from right to left."""
ODD_NAME = f"{MARKUP} {REVERSE}\x07{'W' * 60}"
ODD = "switch.odd"
MANY = [f"switch.number_{number}" for number in range(31)]
CHOOSE_DATE_FORMAT = """(panel, detail) => panel.dispatchEvent(
    new CustomEvent("hass-date-format-select", {detail, bubbles: true, composed: true})
)"""
HOLD_FRAMES = """() => {
    const request = window.requestAnimationFrame;
    const held = [];
    window.requestAnimationFrame = callback => -held.push(callback);
    return () => {
        window.requestAnimationFrame = request;
        held.forEach(callback => requestAnimationFrame(callback));
    };
}"""
# Switches are left out: the oldest frontend's boolean selector gives its switch no name.
UNNAMED = re.compile(
    r"- (button|checkbox|combobox|dialog|link|radio|searchbox|spinbutton|textbox)"
    r"( \[\w+\])*(:.*)?$",
    re.MULTILINE,
)


class Home:
    """Two served APIs, with strangers' names wherever a name can be."""

    def __init__(self, hass, panel, entry_id):
        self.hass = hass
        self.panel = panel
        self.entry_id = entry_id
        self.keys = panel.page.keyboard

    async def fill(self):
        hass = self.hass
        for entity_id, name in {ODD: ODD_NAME * 7, **dict.fromkeys(MANY)}.items():
            attributes = {"friendly_name": name} if name else {}
            state = {"state": "off", "attributes": attributes}
            await hass.rest("POST", f"/api/states/{entity_id}", state)
        await hass.serve("open_wemo", entities=[ODD])
        timer = {"entity_id": ODD, "name": ODD_NAME, "start": "19:30"}
        await hass.call("gateway_bridge.create_timer", **timer)
        await self.add_caller(MARKUP + "W" * 30, entities=[ODD])
        await IHostCaller(hass.session, hass.url + IHOST_PREFIX).ask(ODD_NAME)
        (await hass.session.get(f"{hass.url}{IHOST_PREFIX}/{ODD_NAME}")).release()

    async def add_caller(self, name, **fields):
        return await add_caller(self.hass, self.entry_id, name, **fields)

    async def show(self, view):
        await self.panel.area.get_by_role("link", name=view, exact=True).press("Enter")
        await expect(self.panel.area.get_by_role("main", name=view)).to_be_visible()

    def button(self, name):
        return self.panel.area.get_by_role("button", name=name).first

    async def check_text(self, name):
        """Check that names are only text, and that each control has a name."""
        area = self.panel.area
        await expect(area).to_contain_text(MARKUP)
        await self.panel.check_layout(f"names-{name}")
        assert await area.locator("img[src=x], a[href=b]").count() == 0
        assert REVERSE not in "".join(await area.evaluate(VISIBLE_TEXTS))
        assert UNNAMED.findall(await area.aria_snapshot()) == []

    async def names_stay_text(self):
        for view, opener in (
            ("Callers", "Allow"),
            ("Entities", "Set the ID of <img"),
            ("Timers", "Delete <img"),
        ):
            await self.show(view)
            if view == "Entities":
                await press(self.panel.area, "Open Wemo")
            await self.button(opener).press("Enter")
            await self.check_text(view)
            await expect(self.panel.dialog.locator("footer")).to_be_in_viewport(ratio=1)
            await self.keys.press("Escape")
            await expect(self.button(opener)).to_be_focused()

    async def times_follow_the_profile(self):
        """The profile is American English, and the browser is nine hours ahead."""
        await self.show("Timers")
        await expect(self.panel.row("Every day")).to_contain_text(
            re.compile(r"7:30\sPM")
        )
        days = self.panel.area.locator(".days").get_by_role("listitem")
        await expect(days.first).to_contain_text("Sun")

    async def dates_follow_the_profile(self):
        """The browser is German, and its format is the profile's "system" one."""
        for choice, date in (
            ("YMD", r"\d{4}/\d\d?/\d\d?"),
            ("system", r"\d\d?\.\d\d?\.\d{4}"),
            ("language", r"[A-Z][a-z]{2} \d\d?"),
        ):
            await self.panel.area.evaluate(CHOOSE_DATE_FORMAT, choice)
            for view, place in (("Activity", "time"), ("Timers", "h2")):
                await self.show(view)
                shown = self.panel.area.locator(place).first
                await expect(shown).to_contain_text(re.compile(date))
        # The frontend has saved the whole profile, which the other tests share.
        await self.hass.ws("frontend/set_user_data", key="language", value=None)

    async def sun_times_have_icons_on_a_phone(self):
        await self.show("Timers")
        await self.panel.page.set_viewport_size(PHONE)
        for name in ("Sunrise", "Sunset"):
            time = self.panel.area.get_by_title(name).first
            await expect(time.locator("ha-icon")).to_be_visible()
        await self.panel.page.set_viewport_size(DESKTOP)

    async def csv_follows_the_browser(self):
        """The browser is German, so its numbers have a decimal comma."""
        await self.show("Activity")
        async with self.panel.page.expect_download() as download:
            await self.button("Download CSV").press("Enter")
        saved = Path(await (await download.value).path())
        text = (await asyncio.to_thread(saved.read_bytes)).decode()
        assert parse_csv(text, ";")[0]["Method"] == "GET"
        assert "Asia/Tokyo" in text
        assert REVERSE not in text

    async def the_tab_clears_the_filters(self):
        await self.show("Activity")
        await self.panel.area.locator("ha-form.hide_reads ha-switch").click()
        await expect(self.button("Clear filters")).to_be_visible()
        await self.show("Activity")
        await expect(self.button("Clear filters")).to_be_hidden()

    async def focus_survives_updates(self):
        guest = await self.add_caller("Guest")
        await self.show("Callers")
        # The first use adds a link to the row, in front of the buttons.
        await self.button("Revoke Guest").focus()
        await guest.devices()
        await expect(self.panel.row("Guest")).to_contain_text("Last used")
        await expect(self.button("Revoke Guest")).to_be_focused()

    async def focus_returns_to_a_changed_row(self):
        host = await self.add_caller("Host")
        await self.add_caller("Lodger")
        await self.show("Callers")
        await self.button("Edit Host").press("Enter")
        await expect(self.panel.dialog).to_be_visible()
        await host.devices()
        await expect(self.panel.row("Host")).to_contain_text("Last used")
        await self.keys.press("Escape")
        await expect(self.button("Edit Host")).to_be_focused()

        await self.keys.press("Enter")
        await self.panel.dialog.get_by_role("textbox", name="Name").fill("Visitor")
        await self.keys.press("Enter")
        await expect(self.button("Edit Visitor")).to_be_focused()

        await self.button("Revoke Lodger").press("Enter")
        await expect(self.panel.dialog).to_be_visible()
        for key in ("Tab", "Tab", "Enter"):
            await self.keys.press(key)
        await expect(self.panel.row("Lodger")).to_have_count(0)
        await expect(self.panel.row("Visitor")).to_be_focused()

    async def no_key_is_lost_on_a_busy_page(self):
        """A busy page handles keys before it draws the next frame."""
        await self.add_caller("Cook")
        await self.show("Callers")
        await self.button("Edit Cook").press("Enter")
        await self.panel.dialog.get_by_role("textbox", name="Name").fill("Baker")
        resume = await self.panel.page.evaluate_handle(HOLD_FRAMES)
        await self.keys.press("Enter")
        await expect(self.button("Edit Baker")).to_be_visible()
        await expect(self.panel.dialog).to_have_count(0)
        await self.keys.press("Tab")
        for action in ("Resume", "Pause"):
            await self.keys.press("Enter")
            await expect(self.button(f"{action} Baker")).to_be_focused()
        await resume.evaluate("resume => resume()")

    async def a_long_selection_is_edited(self):
        await self.add_caller("Wall", entities=MANY)
        await self.show("Callers")
        await press(self.panel.area, "Edit Wall")
        dialog = self.panel.dialog
        added, removed = (dialog.locator("ha-selector-entity").nth(n) for n in (0, 1))
        await pick_entity(added, "Kettle")
        await pick_entity(removed, "number 7")
        await self.panel.check_layout("callers-long")
        await press(dialog, "Save")
        await expect(dialog).to_be_hidden()
        listed = await self.hass.call(
            "gateway_bridge.list_clients",
            return_response=True,
            config_entry_id=self.entry_id,
        )
        [wall] = (row for row in listed["clients"] if row["name"] == "Wall")
        assert set(wall["entities"]) ^ set(MANY) == {"input_boolean.kettle", MANY[7]}
