"""A plug's timers in a real Home Assistant, and their repairs in a browser."""

import pytest

from .frontend import FlowDialog, log_in, press
from .harness import DOMAIN

SWITCH = "switch.washing_machine"


@pytest.mark.slow
async def test_owner_adopts_and_restores_the_rules_of_a_plug(plug, fresh_hass, page):
    hass = fresh_hass

    async def listed():
        found = await hass.call(
            f"{DOMAIN}.list_timers", entity_id=SWITCH, return_response=True
        )
        return {timer["name"]: timer["runs_on"] for timer in found[SWITCH]["timers"]}

    async def repair(title):
        await page.goto(f"{hass.url}/config/repairs")
        await press(page, title)
        dialog = FlowDialog(page)
        await dialog.shows("Mornings")
        await press(dialog.area, "Submit")
        await dialog.finish()

    plug.rules.add("Mornings")
    plug.rules.add("Dusk", start=-3)
    flow = await hass.config_flow()
    await flow.choose("wemo")
    await flow.submit(host=plug.address)
    await hass.wait_for_state(SWITCH, "off")
    await log_in(page, hass.url)
    await repair("has schedules that may not be running")
    assert await listed() == {"Mornings": "both", "Dusk": "both"}

    await hass.stop()
    plug.rules.archive, plug.rules.version = None, 0
    await hass.start()
    await hass.wait_for_state(SWITCH, "off")
    assert await listed() == {}
    await repair("has lost its timers")
    assert await listed() == {"Mornings": "both", "Dusk": "home_assistant"}
