"""The Callers view."""

import re

from playwright.async_api import expect
import pytest

from tests.e2e.frontend import press
from tests.e2e.harness import wait_until
from tests.e2e.shell import paste
from tests.serve.common import IHOST_PREFIX, IHostCaller

from .driver import pick_entity

ENTITIES = ["input_boolean.kettle", "input_boolean.lamp", "input_boolean.safe"]
MARKUP = "<img src=x onerror=alert(1)>"
HAS_STARTED = """() => {
    const {connected, config} = document.querySelector("home-assistant").hass;
    return connected && config.state === "RUNNING";
}"""


async def create(hass, entry_id, name, **fields):
    return await hass.ws(
        "gateway_bridge/callers/create",
        config_entry_id=entry_id,
        fields={"name": name, **fields},
    )


async def rebuild(panel):
    """Have the frontend replace the panel, which a restart does only if it is slow."""
    await expect(panel.area).to_be_visible()
    router = panel.page.locator("partial-panel-resolver")
    await router.evaluate("router => router.rebuild()")
    await expect(panel.area.get_by_role("main")).to_be_visible()


class TestCallers:
    """An administrator's jobs, checked against what the callers then get."""

    @pytest.mark.parametrize("browser_options", [{"timezone_id": "Asia/Tokyo"}])
    async def test_a_caller_from_adding_to_revoking(self, hass, panel):
        entry_id = await hass.serve("ihost", entities=ENTITIES)
        await create(hass, entry_id, "Wall panel")
        await panel.page.context.grant_permissions(["clipboard-read"])
        await panel.open("callers")
        dialog = panel.dialog
        name = dialog.get_by_role("textbox", name="Name")

        await press(panel.area, "Add caller")
        await name.fill("Wall panel")
        await dialog.get_by_role("radio", name="Only the selected").click()
        await pick_entity(dialog, "Kettle")
        await dialog.locator("ha-switch").last.click()
        await dialog.locator("ha-date-input").click()
        calendar = panel.page.locator("ha-dialog-date-picker")
        await press(calendar, "Next")
        await calendar.get_by_text("15", exact=True).click()
        await press(calendar, "OK")
        await press(dialog, "Add caller")
        await expect(dialog).to_contain_text("already in use")
        await panel.page.keyboard.press("Escape")
        await panel.check("callers-form")
        await name.fill("Guest")
        await name.press("Enter")

        await press(dialog.get_by_role("group", name="Command"), "Copy")
        await expect(dialog).to_contain_text("Copied")
        curl = await panel.page.evaluate("navigator.clipboard.readText()")
        await panel.check("callers-token")
        await press(dialog, "Close")

        async def reached():
            devices = (await paste(curl))["data"].get("device_list", ())
            return sorted(device["name"] for device in devices)

        assert await reached() == ["Kettle"]
        guest = panel.row("Guest")
        await expect(guest).to_contain_text("Last used")
        await expect(guest).to_contain_text(re.compile(r"Until .*15.*(00|12):00"))

        # Another tab changes the caller while this one has its form open.
        await press(guest, "Edit Guest")
        await pick_entity(dialog, "Lamp")
        target = {"config_entry_id": entry_id}
        listed = await hass.call(
            "gateway_bridge.list_clients", return_response=True, **target
        )
        # The browser is in Tokyo, nine hours ahead of the home.
        assert listed["clients"][-1]["valid_until"].endswith("-14T15:00:00+00:00")
        await hass.call(
            "gateway_bridge.update_client",
            **target,
            client_id=listed["clients"][-1]["client_id"],
            access="read",
            entities="input_boolean.safe",
        )
        await press(dialog, "Save")
        await expect(guest).to_contain_text("Safe and Lamp")
        await expect(guest).to_contain_text("Can read")
        assert await reached() == ["Lamp", "Safe"]

        await press(guest, "Show what Guest can reach")
        await expect(dialog.get_by_role("listitem")).to_contain_text(["Lamp", "Safe"])
        await panel.check("callers-reach")
        await press(dialog, "Close")

        # The row is drawn again after each step, and the keyboard keeps its place.
        await guest.get_by_role("button", name="Pause Guest").press("Enter")
        await expect(guest.get_by_role("button", name="Resume")).to_be_focused()
        assert await reached() == []
        await panel.page.keyboard.press("Enter")
        await expect(guest).to_contain_text("Active")

        token = re.search(r"Bearer ([\w-]+)", curl)[1]
        stream = await IHostCaller(
            hass.session, hass.url + IHOST_PREFIX, token
        ).listen()
        await press(guest, "Revoke Guest")
        await expect(dialog).to_contain_text("Its event stream is closed")
        await panel.check("callers-revoke")
        await press(dialog, "Revoke")
        await expect(guest).to_have_count(0)
        assert await stream.next() is None

    async def test_links_and_recovery_after_a_restart(self, hass, panel):
        await hass.serve("ihost", entities=ENTITIES)
        caller = IHostCaller(hass.session, hass.url + IHOST_PREFIX)
        await panel.open("callers")
        await expect(panel.area).to_contain_text("No program has access")

        await press(panel.area, "Add caller")
        field = panel.dialog.get_by_role("textbox", name="Name")
        await expect(panel.dialog.locator("ha-switch").last).to_be_visible()
        await field.fill("Gu")
        await hass.restart()
        await panel.page.wait_for_function(HAS_STARTED)
        await rebuild(panel)
        await expect(field).to_be_focused()
        await panel.page.keyboard.type("est")
        await expect(field).to_have_value("Guest")
        await field.press("Enter")
        token = panel.dialog.get_by_role("group", name="Token")
        shown = await token.inner_text()
        await rebuild(panel)
        await expect(token).to_have_text(shown, use_inner_text=True)
        await expect(panel.area.locator("dialog:modal")).to_have_count(1)
        await press(panel.dialog, "Close")
        await expect(panel.row("Guest")).to_be_visible()

        for name in (MARKUP, "Tablet"):
            await caller.ask(name)
        await expect(panel.row("Tablet")).to_be_visible()
        await panel.check("callers-links")
        await press(panel.row(MARKUP), "Deny")
        await press(panel.row("Tablet"), "Allow")
        await press(panel.dialog, "Allow")
        await wait_until(lambda: caller.ask("Tablet"), what="a token")
        await expect(panel.row("Tablet")).to_contain_text(["Can control"])
        await expect(panel.row(MARKUP)).to_have_count(0)
        assert await caller.ask(MARKUP) is None

    async def test_the_curl_line_of_each_api_works(self, hass):
        login = {"password": "it's $ecret"}
        for contract, fields, expected in (
            ("gem", login, '"token"'),
            ("izot", login, "Kettle"),
            ("open_wemo", {}, "Kettle"),
        ):
            entry_id = await hass.serve(contract, entities=ENTITIES)
            created = await create(hass, entry_id, "Zoë's tablet", **fields)
            reply = await paste(created["curl"], bytes.decode)
            await hass.remove_entry(entry_id)
            assert expected in reply
