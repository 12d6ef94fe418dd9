"""The Timers view, with a simulated plug, a simulated bridge and a served entity."""

import json

from playwright.async_api import expect
import pytest

from tests.e2e.frontend import press
from tests.e2e.harness import DOMAIN
from tests.simulators.open_wemo import LAMP, OpenWemoSimulator
from tests.simulators.wemo import WemoSimulator

from .driver import pick_entity

WASHER = "switch.washing_machine"
KETTLE = "input_boolean.kettle"
HOLIDAY = {
    "name": "<b>Holiday</b>",
    "start": "sunset",
    "start_offset": -15,
    "end": "23:00:30",
    "random_minutes": 20,
    "first_date": "2020-01-01",
    "skipped_dates": ["2020-02-02"],
}


async def act(hass, action, entity_id, **data):
    reply = await hass.call(
        f"{DOMAIN}.{action}", entity_id=entity_id, return_response=True, **data
    )
    return reply[entity_id]


async def listed(hass, entity_id):
    timers = (await act(hass, "list_timers", entity_id))["timers"]
    return {timer["name"]: timer for timer in timers}


async def connect(hass, system, simulator):
    flow = await (await hass.config_flow()).choose(system)
    await flow.submit(host=simulator.address)


async def choose(dialog, number, option):
    """Choose an option in a dropdown."""
    select = dialog.locator("ha-selector-select").nth(number)
    await select.click()
    await select.get_by_role("menuitem", name=option).click()


async def confirm(panel, label):
    await panel.dialog.get_by_role("button", name=label, exact=True).click()
    await expect(panel.dialog).to_be_hidden()


async def upload(panel, text):
    file = {"name": "old.json", "mimeType": "application/json", "buffer": text.encode()}
    await panel.area.locator("input[type=file]").set_input_files(file)


async def add_the_first_timer(hass, panel):
    await expect(panel.area.get_by_text("There are no timers yet")).to_be_visible()
    await panel.check("timers-empty")
    await press(panel.area, "Add timer")
    dialog = panel.dialog
    await dialog.get_by_role("textbox", name="Name").fill("Evening")
    await choose(dialog, 0, "Sunset")
    await dialog.get_by_role("spinbutton", name="Start offset").fill("-800")
    await dialog.get_by_text("Sunday").click()
    await press(dialog, "Save")
    await expect(dialog.get_by_text("from -720 to 720")).to_be_visible()
    await panel.check("timers-form")
    await dialog.get_by_role("spinbutton", name="Start offset").fill("-30")
    await choose(dialog, 2, "Time of day")
    await dialog.get_by_role("spinbutton", name="hh").fill("11")
    await dialog.get_by_role("spinbutton", name="mm").fill("45")
    await dialog.get_by_role("spinbutton", name="mm").press("Tab")
    await confirm(panel, "Save")
    await expect(panel.row("Evening")).to_contain_text("30 min before sunset")
    timer = (await listed(hass, WASHER))["Evening"]
    assert (timer["end"], timer["end_action"]) == ("11:45:00", "off")
    assert timer["days"] == ["mon", "tue", "wed", "thu", "fri", "sat"]


async def edit_while_another_user_does(hass, panel, holiday):
    await press(panel.area, "Edit <b>Holiday</b> on Kettle")
    await panel.dialog.get_by_role("textbox", name="Name").fill("Trip")
    await act(hass, "update_timer", KETTLE, timer_id=holiday["timer_id"], days="sat")
    await panel.dialog.locator("input[type=date]").first.clear()
    await press(panel.dialog, "Save")
    await expect(panel.dialog.get_by_text("was changed elsewhere")).to_be_visible()
    await panel.check("timers-edit")
    await confirm(panel, "Save")
    expected = holiday | {"name": "Trip", "days": ["sat"], "first_date": None}
    assert await listed(hass, KETTLE) == {"Trip": expected}


async def disable_adopt_and_copy(hass, panel):
    await panel.area.get_by_role("switch", name="Enable Mornings").press("Space")
    await expect(panel.row("Mornings")).to_contain_class("stopped")
    await expect(panel.area.get_by_role("switch", name="Mornings")).to_be_focused()
    assert not (await listed(hass, WASHER))["Mornings"]["enabled"]

    await press(panel.row("Washing machine"), "Adopt")
    await expect(panel.dialog).to_contain_text("Cheap rate")
    await confirm(panel, "Adopt")
    await expect(panel.row("Cheap rate")).to_contain_text("and in Home Assistant")

    await press(panel.area, "Copy Cheap rate on")
    await pick_entity(panel.dialog, "Kettle")
    await confirm(panel, "Copy")
    assert (await listed(hass, KETTLE)).keys() == {"Trip", "Cheap rate"}


async def back_up_delete_and_restore(hass, panel, bridge):
    async with panel.page.expect_download() as download:
        await press(panel.area, "Download backup")
    backup = (await (await download.value).path()).read_text()
    assert json.loads(backup)[WASHER] == await act(hass, "export_timers", WASHER)
    await expect(panel.dialog).to_contain_text("Heater is missing")
    await confirm(panel, "Close")

    await press(panel.area, "Delete Trip on Kettle")
    await panel.check("timers-delete")
    await confirm(panel, "Delete")
    await expect(panel.row("Trip")).to_have_count(0)
    await act(hass, "create_timer", KETTLE, name="Stray", start="12:00")

    for text, problem in (("[1", "is not a backup"), (" " * 10_000_001, "10 MB")):
        await upload(panel, text)
        await expect(panel.dialog).to_contain_text(problem)
        await confirm(panel, "Close")

    bridge.plugs[LAMP].online = False
    await upload(panel, backup)
    await expect(panel.dialog).to_contain_text("Adds TripDeletes Stray")
    await expect(panel.dialog).not_to_contain_text("Reading its timers")
    await panel.check("timers-restore")
    await press(panel.dialog, "Restore")
    await expect(panel.dialog).to_contain_text("1 plug has not been restored")
    assert (await listed(hass, KETTLE)).keys() == {"Trip", "Cheap rate"}


class TestTimers:
    """Every job of the view, in one page load."""

    @pytest.fixture
    def browser_options(self):
        return {"timezone_id": "Asia/Tokyo"}

    async def test_owner_manages_the_timers_of_all_plugs(self, hass, panel):
        async with WemoSimulator() as plug, OpenWemoSimulator() as bridge:
            await connect(hass, "wemo", plug)
            await hass.wait_for_state(WASHER, "off")
            # Only a timer brings the panel, and an open page outlasts the last one.
            await act(hass, "create_timer", WASHER, name="Only", start="12:00")
            await panel.open("")
            await press(panel.area, "Delete Only on")
            await confirm(panel, "Delete")
            await add_the_first_timer(hass, panel)

            plug.rules.add_belkin_rules()
            await press(panel.area, "Read the timers of Washing machine")
            await connect(hass, "open_wemo", bridge)
            await hass.serve("open_wemo", entities=[KETTLE, WASHER])
            holiday = await act(hass, "create_timer", KETTLE, **HOLIDAY)
            await expect(panel.row("<b>Holiday</b>")).to_be_visible()
            await expect(panel.row("Heater")).to_contain_text("until it is back online")
            await expect(panel.row("Washing machine")).to_have_count(1)
            await expect(panel.row("Cheap rate")).to_contain_text("Monday 23:00")
            await panel.check("timers-week")
            await panel.row("Holiday").last.scroll_into_view_if_needed()
            await panel.check("timers-week-end")

            dates = panel.area.get_by_role("heading", level=2)
            this_week = await dates.text_content()
            await press(panel.area, "Next week")
            await expect(dates).not_to_have_text(this_week)
            await press(panel.area, "Previous week")
            await expect(dates).to_have_text(this_week)

            await edit_while_another_user_does(hass, panel, holiday)
            await disable_adopt_and_copy(hass, panel)
            await back_up_delete_and_restore(hass, panel, bridge)
            for entry in await hass.entries():  # Before the simulators stop.
                await hass.remove_entry(entry["entry_id"])
