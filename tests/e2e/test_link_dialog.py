"""The served iHost API's link dialog, in Home Assistant's own frontend."""

import pytest

from tests.serve.common import IHOST_PREFIX, ON, IHostCaller

from .browser import open_page
from .frontend import FlowDialog, log_in, pick, press
from .harness import wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def configuration():
    return """
input_boolean:
  kettle:
    name: Kettle
  safe:
    name: Safe
"""


async def test_user_can_deny_or_limit_a_caller(hass, browser):
    await hass.serve("ihost", entities=["input_boolean.kettle", "input_boolean.safe"])
    caller = IHostCaller(hass.session, hass.url + IHOST_PREFIX)

    async def open_dialog(app_name):
        assert await caller.ask(app_name) is None
        await page.goto(f"{hass.url}/config/repairs")
        await press(page, f"{app_name} at")
        dialog = FlowDialog(page)
        await dialog.shows("is requesting a token")
        return dialog

    async with open_page(browser) as page:
        await log_in(page, hass.url)
        dialog = await open_dialog("Stranger")
        await dialog.area.locator("ha-switch").first.click()
        await dialog.submit()
        await dialog.shows("has been denied")
        assert await caller.ask("Stranger") is None

        dialog = await open_dialog("Guest")
        await dialog.area.get_by_role("radio", name="Only the selected").click()
        await pick(dialog.area, "Select an entity", "Kettle", "Kettle")
        await press(dialog.area, "Submit")
        caller.token = await wait_until(lambda: caller.ask("Guest"), what="a token")

    assert list(await caller.devices()) == ["Kettle"]
    assert (await caller.put("Kettle", state=ON))["error"] == 0
    assert (await caller.delete("Kettle"))["error"] == 406
