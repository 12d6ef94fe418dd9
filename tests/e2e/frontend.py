"""Home Assistant's frontend, used as a person would use it."""

from contextlib import suppress
import re

from playwright.async_api import TimeoutError as PlaywrightTimeoutError, expect

from .harness import PASSWORD, USERNAME

# Matches a translation key, a raw field name or a placeholder that was not filled in.
UNTRANSLATED = re.compile(r"^[a-z]+(?:[._][a-z0-9]+)+\*?$|\{\w+\}|Translation error")
# Collects the visible texts, except code and the id shown under an action's name.
VISIBLE_TEXTS = """root => {
    const texts = [];
    const visit = node => {
        if (node.nodeType === Node.TEXT_NODE) return texts.push(node.data.trim());
        if (node.matches?.("code, .code, style, [hidden]")) return;
        if (node.shadowRoot) visit(node.shadowRoot);
        node.childNodes.forEach(visit);
    };
    visit(root);
    return texts.filter(Boolean);
}"""


async def log_in(page, url):
    """Open an address and log in there."""
    await page.goto(url)
    await page.get_by_role("textbox", name="Username").fill(USERNAME)
    await page.get_by_role("textbox", name="Password").fill(PASSWORD)
    await press(page, "Log in")
    await expect(page.locator("ha-sidebar")).to_be_visible()


async def press(area, name):
    """Click a button."""
    await area.get_by_role("button", name=name).first.click()


async def pick(area, button, search, option):
    """Open a picker, search in it, and choose an option."""
    await press(area, button)
    await area.get_by_placeholder("Search").fill(search)
    await area.get_by_role("option", name=option).first.click()
    # Until it has closed, the picker keeps the keyboard's focus.
    await expect(area.get_by_placeholder("Search")).to_be_hidden()


async def assert_translated(area):
    """Fail if a part of the page shows a key in place of a text."""
    texts = await area.evaluate(VISIBLE_TEXTS)
    assert texts, "nothing is shown"
    raw = [text for text in texts if UNTRANSLATED.search(text)]
    assert not raw, f"not translated: {raw}"


class AutomationEditor:
    """The automation editor, open on a new automation."""

    def __init__(self, page):
        self.page = page

    async def add(self, part, target, kind):
        """Add a trigger or an action, by searching for its target."""
        dialog = self.page.locator("add-automation-element-dialog")
        await press(self.page, f"Add {part}")
        await dialog.get_by_placeholder("Search").fill(target)
        # Until the results come, the dialog may offer the same target by itself.
        await press(dialog.locator("ha-automation-add-search"), target)
        await press(dialog, kind)
        await expect(dialog.get_by_role("dialog")).to_have_count(0)

    async def choose(self, option, value):
        """Choose a dropdown option of the trigger or action that was added last.

        The frontend shows an option's value while it has no translation for it.
        """
        sidebar = self.page.locator("ha-automation-sidebar")
        item = sidebar.get_by_text(re.compile(rf"^\s*({option}|{value})\s*$"))
        # The sidebar can be redrawn just after it opens, which closes the dropdown.
        for _ in range(5):
            await sidebar.locator("ha-select").click()
            with suppress(PlaywrightTimeoutError):
                await item.click(timeout=10_000)
                return
        shown = await sidebar.evaluate(VISIBLE_TEXTS)
        raise AssertionError(f"the dropdown never offered {option}: {shown}")

    async def save(self):
        """Save under the suggested name, and wait until the automation is loaded."""
        await press(self.page, "Save")
        await press(self.page.locator("ha-dialog-automation-save"), "Save")
        await expect(self.page.get_by_role("link", name="Traces")).to_be_visible()


class FlowDialog:
    """The dialog of a config, subentry or repair flow."""

    def __init__(self, page):
        self.area = page.locator("dialog-data-entry-flow")

    @classmethod
    async def add_integration(cls, page, url, option):
        """Add Gateway Bridge from the integrations page, and choose from its menu."""
        await page.goto(f"{url}/config/integrations/dashboard")
        await press(page, "Add integration")
        brands = page.locator("dialog-add-integration")
        await brands.get_by_placeholder("Search").fill("Gateway Bridge")
        await press(brands, "Gateway Bridge")
        dialog = cls(page)
        await dialog.shows("Connect a system to Home Assistant")
        await press(dialog.area, option)
        return dialog

    async def shows(self, text):
        """Wait for a step with this text, and check all of its texts."""
        await expect(self.area).to_contain_text(text)
        await assert_translated(self.area)

    async def submit(self, **fields):
        """Fill in fields by their labels, and submit the form."""
        for label, value in fields.items():
            await self.area.get_by_role("textbox", name=label).fill(value)
        await press(self.area, re.compile("^(Submit|Next)$"))

    async def code(self, start):
        """Return the text of the code block that begins with `start`."""
        pattern = re.compile(f"^{re.escape(start)}")
        return await self.area.locator("code").filter(has_text=pattern).inner_text()

    async def finish(self):
        """Close the last step."""
        await press(self.area, re.compile("finish", re.IGNORECASE))
        await expect(self.area.get_by_role("dialog")).to_have_count(0)
