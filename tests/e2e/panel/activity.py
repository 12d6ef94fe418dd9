"""The Activity view."""

import asyncio
import csv
import io
from pathlib import Path

from playwright.async_api import expect

from tests.e2e.frontend import press
from tests.serve.common import IHOST_PREFIX, OFF, ON, IHostCaller

from .driver import pick_entity

ENTITIES = ["input_boolean.kettle", "input_boolean.lamp"]
MARKUP = "<img src=x onerror=alert(1)>"
FORMULAS = ["=1+1", "+1", "-1", "@A1", "\t1", "\r1", "  =1", "＝1", "\u200b＠A1"]
# Calls a function of one of the view's modules.
CALL = """async ([file, name, calls]) => {
    const panel = document.querySelector("home-assistant").hass.panels["gateway-bridge"];
    const base = new URL(panel.config._panel_custom.module_url, location);
    const module = await import(new URL(`activity/${file}`, base));
    return Promise.all(calls.map(given => module[name](...given, () => "API")));
}"""


async def add_caller(hass, entry_id, name, **fields):
    created = await hass.call(
        "gateway_bridge.create_client",
        return_response=True,
        config_entry_id=entry_id,
        name=name,
        **fields,
    )
    caller = IHostCaller(hass.session, hass.url + IHOST_PREFIX, created["token"])
    caller.id = created["client_id"]
    return caller


async def choose(panel, field, option):
    form = panel.area.locator(f"ha-form.{field}")
    await form.click()
    await form.get_by_text(option, exact=True).filter(visible=True).first.click()


def parse_csv(text, separator=","):
    assert text.startswith("\ufeff")
    return list(csv.DictReader(io.StringIO(text[1:], newline=""), delimiter=separator))


class TestActivity:
    """An administrator watches real requests."""

    async def test_requests_from_the_history_to_the_download(self, hass, panel):
        entry_id = await hass.serve("ihost", entities=ENTITIES)
        await hass.serve("gem", entities=ENTITIES)
        wall = await add_caller(hass, entry_id, '=Wäll, "panel"')
        guest = await add_caller(hass, entry_id, "Guest", access="read")
        await wall.put("Kettle", state=ON)
        await guest.put("Lamp", state=ON)
        rows = panel.area.get_by_role("list", name="Requests").get_by_role("listitem")

        await panel.open(f"activity?client_id={guest.id}&outcome=nonsense")
        await expect(rows).to_contain_text(["Lamp: Send a command", "Read all devices"])
        await expect(rows.first).to_contain_text("access does not allow this")
        await press(panel.area, "Clear filters")
        await expect(panel.row("Kettle: Turn on")).to_contain_text("Wäll")

        login = {"username": MARKUP, "password": "wrong"}
        url = f"{hass.url}/api/gateway_bridge/gem/api/token"
        (await hass.session.post(url, json=login)).release()
        await expect(rows.first).to_contain_text(f'using the name "{MARKUP}"')
        await expect(rows.first).to_contain_text("The login or key is wrong")
        await expect(
            panel.area.get_by_role("img", name="5 requests, 2 refused")
        ).to_be_visible()

        await press(panel.area, "Pause")
        await wall.put("Kettle", state=OFF)
        await expect(panel.area).to_contain_text("Paused. 2 new requests.")
        await expect(rows).to_have_count(5)
        await panel.check("activity")
        await press(panel.area, "Resume")
        await expect(rows.first).to_contain_text("Kettle: Turn off")

        await hass.call("homeassistant.reload_config_entry", entry_id=entry_id)
        await wall.put("Lamp", state=ON)
        await expect(rows.first).to_contain_text("Lamp: Turn on")
        await expect(rows).to_have_count(9)

        async with panel.page.expect_download() as download:
            await press(panel.area, "Download CSV")
        saved = await (await download.value).path()
        table = parse_csv((await asyncio.to_thread(Path(saved).read_bytes)).decode())
        assert len(table) == 9
        assert [table[0][name] for name in ("Caller", "Request", "Outcome")] == [
            *('\'=Wäll, "panel"', "Lamp: Turn on", "Done")
        ]

        async def poll():
            for _ in range(40):
                await guest.devices()

        await asyncio.gather(*(poll() for _ in range(15)))
        await expect(panel.area).to_contain_text("were skipped")
        await expect(panel.area).to_contain_text("609 requests")
        await panel.check("activity-flood")

        await choose(panel, "client_id", "Guest (iHost API)")
        await panel.area.locator("ha-form.hide_reads ha-switch").click()
        await expect(rows).to_have_count(1)
        await press(panel.area, "Clear filters")
        await pick_entity(panel.area, "Kettle")
        await expect(rows).to_have_count(2)
        await expect(rows).to_contain_text(["Kettle: Turn off", "Kettle: Turn on"])
        await choose(panel, "outcome", "Failed")
        await expect(panel.area).to_contain_text("No request in the history matches")
        assert panel.page.url.endswith("outcome=failed&entity_id=input_boolean.kettle")
        await panel.check("activity-empty")

        await self.check_values(hass, panel)
        await self.check_formulas(panel, await hass.ws("gateway_bridge/activity/list"))

    async def check_values(self, hass, panel):
        state = {"state": "1", "attributes": {"unit_of_measurement": "min"}}
        await hass.rest("POST", "/api/states/number.delay", state)
        await panel.page.wait_for_function(
            'document.querySelector("home-assistant").hass.states["number.delay"]'
        )
        texts = {
            ("number.delay", "number_setting", 2.5): "Set to 2.5 min",
            ("light.gone", "brightness", 40): "Set the brightness to 40%",
            ("lock.gone", "lock", False): "Unlock",
            ("climate.gone", "target_temperature/manual", 21.5): (
                "Set the temperature to 21.5 °C"
            ),
        }
        shown = await panel.page.evaluate(CALL, ["values.js", "valueText", [*texts]])
        assert [" ".join(text.split()) for text in shown] == list(texts.values())
        await hass.rest("DELETE", "/api/states/number.delay")

    async def check_formulas(self, panel, requests):
        safe = {formula: f"'{formula}" for formula in FORMULAS}
        safe |= {"a;=1": "a;'=1", "a\n=1": "a\n'=1", "a-b = c": "a-b = c"}
        rows = [requests[0] | {"username": name} for name in safe]
        [text] = await panel.page.evaluate(CALL, ["csv.js", "toCsv", [[rows]]])
        assert [row["Caller"] for row in parse_csv(text)] == list(safe.values())
