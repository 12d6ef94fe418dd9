"""The Entities view."""

import re

from playwright.async_api import expect

from tests.e2e.frontend import press
from tests.e2e.take_over import act
from tests.serve.common import IHOST_PREFIX, own_port
from tests.simulators.gem import PASSWORD, GemSimulator

from .driver import pick_entity

KETTLE, LAMP, SAFE = (f"input_boolean.{name}" for name in ("kettle", "lamp", "safe"))
DOOR = "lock.living_room_front_door"
MARKUP = "<img src=x onerror=alert(1)>"


async def served_ids(hass, entry_id):
    rows = (await act(hass, "list_served_ids", entry_id))["ids"]
    return {row["entity_id"]: row["id"] for row in rows}


class TestEntities:
    """An administrator's jobs, checked against what the APIs then serve."""

    async def test_from_importing_to_undoing_a_withdrawal(self, hass, panel):
        async with GemSimulator() as gem:
            flow = await (await hass.config_flow()).choose("gem")
            await flow.submit(host=gem.address, username="bridge", password=PASSWORD)
            await hass.wait_for_entry(flow.entry_id)
            entry_id = await hass.serve("gem", entities=[KETTLE, LAMP], **own_port())
            await panel.open("entities")
            await expect(panel.row(KETTLE)).to_contain_text("No ID given out yet")
            await self.set_ids(hass, panel, entry_id)
            await self.import_gateway(hass, panel, entry_id)
            await hass.remove_entry(flow.entry_id)
        await self.undo_withdrawal(hass, panel)

    async def set_ids(self, hass, panel, entry_id):
        dialog = panel.dialog
        served_id = dialog.get_by_role("textbox", name=re.compile("^ID"))
        await pick_entity(panel.area, "Safe")
        await expect(panel.area).to_contain_text("The entity is not selected")
        await panel.check("entities-start")

        await act(hass, "set_served_id", entry_id, entity_id=LAMP, id=14)
        await expect(panel.row(LAMP)).to_contain_text("Zone 14")
        await press(panel.row(KETTLE), "Set the ID of Kettle")
        await dialog.get_by_role("textbox", name="Name").fill(MARKUP)
        await served_id.fill("fourteen")
        await served_id.press("Enter")
        await expect(dialog).to_contain_text("cannot use this ID")
        await served_id.fill("14")
        await served_id.press("Enter")
        conflict = f"meant for Kettle ({KETTLE}), but Lamp ({LAMP}) has it"
        await expect(dialog.get_by_role("listitem")).to_contain_text(conflict)
        await panel.check("entities-replace")
        await press(dialog, "Cancel")
        await expect(dialog).to_contain_text("Nothing was changed")
        await expect(served_id).to_have_value("14")
        await panel.check("entities-set")
        await press(dialog, "Save")
        await press(dialog, "Replace")
        await expect(panel.row(MARKUP)).to_contain_text("Zone 14")
        await expect(panel.row(LAMP)).to_contain_text("No ID given out yet")

    async def import_gateway(self, hass, panel, entry_id):
        dialog = panel.dialog
        await press(panel.area, "Import")
        await press(dialog, "Preview")
        await expect(dialog).to_contain_text("Conflicts (1)")
        await expect(dialog).to_contain_text("Left out (6)")
        await panel.check("entities-preview")
        await press(dialog, "Import")
        await press(dialog, "Replace")
        door = dialog.get_by_role("listitem").filter(has_text=DOOR)
        await press(door, "Set ID")
        await press(dialog, "Save")
        await expect(door).to_contain_text("Served")
        await panel.check("entities-imported")
        await press(dialog, "Close")
        assert (await served_ids(hass, entry_id))[DOOR] == 21

        await panel.area.get_by_role("searchbox").fill("macro 2")
        await expect(panel.row("Macro 2")).to_have_count(1)
        await expect(panel.row("Zone")).to_have_count(0)
        await panel.area.get_by_role("searchbox").fill("")
        await panel.row("Zone 21").scroll_into_view_if_needed()
        await panel.check("entities-list")
        await press(panel.area, "Reserved (5)")
        await expect(panel.row("Reserved")).to_have_count(5)
        await expect(panel.row(DOOR)).to_have_count(0)

    async def undo_withdrawal(self, hass, panel):
        entry_id = await hass.serve("ihost", entities=[SAFE, LAMP])
        caller = await act(hass, "create_client", entry_id, name="App", access="manage")
        serial = (await served_ids(hass, entry_id))[SAFE]
        await press(panel.area.get_by_role("group", name="Served APIs"), "iHost")
        await expect(panel.area).to_contain_text("This API serves the entity")
        base = panel.area.get_by_role("group", name="Base URL").locator("code")
        await expect(base).to_contain_text(IHOST_PREFIX)
        url = f"{await base.inner_text()}/open-api/v2/rest/devices/{serial}"
        headers = {"Authorization": f"Bearer {caller['token']}"}
        async with hass.session.delete(url, headers=headers) as reply:
            assert (await reply.json())["error"] == 0

        await expect(panel.row(SAFE)).to_contain_text("A caller withdrew")
        await panel.row(SAFE).scroll_into_view_if_needed()
        await panel.check("entities-withdrawn")
        await press(panel.row(SAFE), "Undo withdrawal")
        await expect(panel.row(SAFE)).to_contain_text(serial)
