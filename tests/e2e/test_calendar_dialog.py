"""The calendar's dialog in a browser, with its own defaults."""

from playwright.async_api import expect
import pytest

from .frontend import log_in, press
from .harness import DOMAIN, wait_until

SWITCH = "switch.washing_machine"


@pytest.mark.slow
async def test_defaults_add_one_run_and_edit_one_run(plug, fresh_hass, page):
    hass = fresh_hass
    editor = page.locator("dialog-calendar-event-editor")

    async def timers():
        found = await hass.call(
            f"{DOMAIN}.list_timers", entity_id=SWITCH, return_response=True
        )
        return {timer["name"]: timer for timer in found[SWITCH]["timers"]}

    async def has_timer(name):
        return (await timers()).get(name)

    flow = await hass.config_flow()
    await flow.choose("wemo")
    await flow.submit(host=plug.address)
    await hass.wait_for_state(SWITCH, "off")
    await hass.call(
        f"{DOMAIN}.create_timer", entity_id=SWITCH, name="Daily", start="07:00"
    )
    await log_in(page, f"{hass.url}/calendar")

    await press(page, "Add event")
    await editor.get_by_role("textbox", name="Summary").fill("Once")
    await press(editor, "Add event")
    once = await wait_until(lambda: has_timer("Once"), what="the new timer")
    assert once["first_date"] == once["last_date"] is not None
    await hass.wait_for_state(SWITCH, "on")  # The default is the current hour.
    await expect(editor.get_by_role("dialog")).to_have_count(0)

    await page.get_by_text("Daily").filter(visible=True).first.click()
    await press(page, "Edit event")
    await editor.get_by_role("textbox", name="Summary").fill("Special")
    await press(editor, "Save event")
    await press(page.locator("confirm-event-dialog-box"), "Update")
    await expect(editor.get_by_role("dialog")).to_have_count(0)
    found = await timers()
    assert found["Daily"]["skipped_dates"] == [found["Special"]["first_date"]]
    await expect(page.get_by_text("Special").first).to_be_visible()
