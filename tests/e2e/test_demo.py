"""The demo starts, its curl lines, dashboard and editor work, and a signal stops it."""

import asyncio
from functools import partial
from pathlib import Path
import re
import signal

import aiohttp
from playwright.async_api import expect
import psutil
import pytest

from demo.dashboard import LAYOUT, METERS, URL_PATH

from .frontend import AutomationEditor, assert_translated, log_in, pick, press
from .harness import ROOT, free_port, wait_until
from .harness.log import Log
from .shell import paste

STATES = "document.querySelector('home-assistant').hass.states"
# How many different values each line of a graph passes through.
LEVELS = """chart => chart.data.map(
    line => new Set(line.data.map(point => point[1]).filter(Number.isFinite)).size
)"""
COUNT_RUNS = """async () => {
    window.runs = 0;
    const { connection } = document.querySelector('home-assistant').hass;
    await connection.subscribeEvents(() => window.runs++, 'automation_triggered');
}"""
# What core logs at a first start, on a machine that lacks its optional libraries.
CORE_NOTICES = re.compile(
    r"Skipping pip installation|We found a custom integration|zlib_ng|FFmpeg"
    r"|libturbojpeg|No previously saved temperature"
)


@pytest.fixture(scope="module")
async def output():
    """Run the demo, and return what it printed."""
    demo = await asyncio.create_subprocess_exec(
        ROOT / "scripts" / "demo",
        f"--port={free_port()}",
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        printed = (await demo.stdout.readuntil(b"Ctrl-C")).decode()
        (hass,) = psutil.Process(demo.pid).children()
        yield printed
        log = Log(Path(re.search(r"Log: +(.*)", printed)[1]))
        assert [line for line in log.records if not CORE_NOTICES.search(line)] == []
    finally:
        if demo.returncode is None:
            demo.send_signal(signal.SIGINT)
        await demo.communicate()

    assert demo.returncode == 0
    assert not hass.is_running()


async def test_printed_curl_lines_work(output):
    list_devices, turn_on = re.findall(r"curl .*/open-api/.*", output)

    assert "Study thermostat" in str(await paste(list_devices))
    assert await _power(list_devices) == "off"
    assert (await paste(turn_on))["error"] == 0
    assert await _power(list_devices) == "on"

    await _switch_in_console(re.search(r"Its console: (\S+)/", output)[1])
    assert await _power(list_devices) == "off"

    await _try_gem(*re.findall(r"curl .*/gem/api/.*", output))
    await _try_izot(*re.findall(r"curl .*/izot/api/.*", output))
    await _try_open_wemo(*re.findall(r"curl .*/open_wemo/api/.*", output))


@pytest.mark.slow
async def test_dashboard_shows_every_system_with_live_data(output, page):
    await log_in(page, re.search(r"URL: +(.*)", output)[1])
    await expect(page).to_have_url(re.compile(f"/{URL_PATH}"))
    view = page.locator("hui-view")
    layout = LAYOUT.read_text(encoding="utf-8")
    await expect(view.locator("hui-tile-card")).to_have_count(layout.count(": tile,"))
    for system in ("SONOFF iHost", "GEM", "IzoT Server", "WeMo plugs", "Open Wemo"):
        headings = view.locator("hui-heading-card")
        await expect(headings.filter(has_text=system)).to_be_visible()

    states = await page.evaluate(STATES)
    for entity_id in (*re.findall(r"entity: ([\w.]+)", layout), *METERS):
        assert states[entity_id]["state"] != "unavailable", entity_id

    charts = view.locator("ha-chart-base")
    await expect(charts).to_have_count(2)
    for chart, lines in zip(await charts.all(), (4, 2), strict=True):
        await wait_until(
            partial(chart.evaluate, LEVELS),
            lambda levels, lines=lines: len(levels) == lines and min(levels) > 1,
            what="every line to rise or fall",
            timeout=120,
        )
    await expect(view.locator("hui-error-card, hui-warning, ha-alert")).to_have_count(0)
    await assert_translated(view)


@pytest.mark.slow
async def test_panel_has_something_in_every_view(output, page):
    await log_in(page, re.search(r"Panel: +(.*)", output)[1])
    panel = page.locator("gateway-bridge-panel")
    for view, text in (
        ("Activity", "Refused"),
        ("Entities", "Desk lamp"),
        ("Timers", "15 min before sunset"),
        ("Callers", "Temperature logger"),
    ):
        await panel.get_by_role("navigation").get_by_text(view).click()
        await expect(
            panel.get_by_role("listitem").filter(has_text=text).first
        ).to_be_visible()


@pytest.mark.slow
async def test_automations_built_in_the_editor_run(output, page):
    url = re.search(r"URL: +(.*)", output)[1]
    editor = AutomationEditor(page)
    await page.emulate_media(reduced_motion="reduce")
    await log_in(page, f"{url}/config/automation/edit/new")
    await editor.add("trigger", "Bell button", "Button pressed")
    await editor.choose("Double press", "2")
    await editor.add("trigger", "Bell button", "Button held")
    await editor.add("action", "Stair Light", "Toggle")
    await editor.save()

    await page.evaluate(COUNT_RUNS)
    console = await page.context.new_page()
    await console.goto(re.search(r"Its console: (\S+)", output)[1])
    bell = console.get_by_role("row", name="Bell button")
    light = f"{STATES}['light.stair_light'].state"
    for controls in (["Press", "Double press"], ["Hold"]):
        before = await page.evaluate(light)
        for control in controls:
            await bell.get_by_role("button", name=control, exact=True).click()
        await page.wait_for_function(f"{light} != '{before}'", polling=100)
    assert await page.evaluate("window.runs") == 2

    # The dryer never stops, so its run is under way when the automation is saved.
    await page.goto(f"{url}/config/blueprint/dashboard")
    await page.get_by_text("Tell me when the appliance has finished").click()
    threshold = page.locator("ha-selector-number").get_by_role("spinbutton")
    await expect(threshold).to_have_value("")
    await pick(page, "Select an entity", "Dryer power", "Dryer")
    await press(page, "Save")
    automation = f"{STATES}['automation.tell_me_when_the_appliance_has_finished']"
    await page.wait_for_function(f"{automation}?.attributes.current == 1", polling=100)


async def _switch_in_console(console):
    async with aiohttp.ClientSession(console, raise_for_status=True) as session:

        async def form():
            page = await (await session.get("/")).text()
            return re.search(r'Coffee maker.*?&quot;on&quot;.*?action="(.*?)"', page)

        await session.post((await wait_until(form, what="the switch to be on"))[1])


async def _try_gem(list_zones, dim, run_scene, log_in):
    for line, level in ((dim, 20), (run_scene, 100)):
        assert await paste(line) == {"success": True}
        zones = {zone["name"]: zone for zone in await paste(list_zones)}
        assert zones["desk_lamp"]["level"] == level
    assert (await paste(log_in))["error"] == "two_factor_auth"


async def _try_izot(list_devices, find_lamp, turn_on):
    assert "Coffee maker" in [device["name"] for device in await paste(list_devices)]
    assert "<name>Desk lamp</name>" in await paste(find_lamp, bytes.decode)
    assert "value" in await paste(turn_on)


async def _try_open_wemo(list_plugs, toggle, add_timer, guest_list, guest_toggle):
    async def state():
        plugs = (await paste(list_plugs))["devices"]
        return next(plug["state"] for plug in plugs if plug["name"] == "Coffee maker")

    before = await state()
    await paste(toggle)
    assert await state() == 1 - before
    assert (await paste(add_timer))["timer"]["name"] == "Coffee"

    seen = (await paste(guest_list))["devices"]
    assert [plug["name"] for plug in seen] == ["Desk lamp"]
    assert (await paste(guest_toggle))["code"] == "DEVICE_NOT_FOUND"
    assert await state() == 1 - before


async def _power(list_devices):
    devices = (await paste(list_devices))["data"]["device_list"]
    (switch,) = (device for device in devices if device["name"] == "Coffee maker")
    return switch["state"]["power"]["powerState"]
