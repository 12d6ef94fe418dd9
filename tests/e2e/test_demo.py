"""The demo starts, its curl lines work as pasted, and a signal stops all of it."""

import asyncio
import json
import re
import signal

import aiohttp
import psutil

from .harness import ROOT, free_port, wait_until


async def test_demo():
    demo = await asyncio.create_subprocess_exec(
        ROOT / "scripts" / "demo",
        f"--port={free_port()}",
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        output = (await demo.stdout.readuntil(b"Ctrl-C")).decode()
        (hass,) = psutil.Process(demo.pid).children()
        list_devices, turn_on = re.findall(r"curl .*/open-api/.*", output)

        assert await _power(list_devices) == "off"
        assert (await _paste(turn_on))["error"] == 0
        assert await _power(list_devices) == "on"

        await _switch_in_console(re.search(r"Its console: (\S+)/", output)[1])
        assert await _power(list_devices) == "off"

        await _try_gem(*re.findall(r"curl .*/gem/api/.*", output))
        await _try_izot(*re.findall(r"curl .*/izot/api/.*", output))
    finally:
        if demo.returncode is None:
            demo.send_signal(signal.SIGINT)
        await demo.communicate()

    assert demo.returncode == 0
    assert not hass.is_running()


async def _switch_in_console(console):
    async with aiohttp.ClientSession(console, raise_for_status=True) as session:

        async def form():
            page = await (await session.get("/")).text()
            return re.search(r'Coffee maker.*?&quot;on&quot;.*?action="(.*?)"', page)

        await session.post((await wait_until(form, what="the switch to be on"))[1])


async def _try_gem(list_zones, dim, run_scene, log_in):
    for line, level in ((dim, 20), (run_scene, 100)):
        assert await _paste(line) == {"success": True}
        zones = {zone["name"]: zone for zone in await _paste(list_zones)}
        assert zones["desk_lamp"]["level"] == level
    assert (await _paste(log_in))["error"] == "two_factor_auth"


async def _try_izot(list_devices, find_lamp, turn_on):
    assert "Coffee maker" in [device["name"] for device in await _paste(list_devices)]
    assert "<name>Desk lamp</name>" in await _paste(find_lamp, bytes.decode)
    assert "value" in await _paste(turn_on)


async def _paste(line, read=json.loads):
    shell = await asyncio.create_subprocess_shell(line, stdout=asyncio.subprocess.PIPE)
    stdout, _ = await shell.communicate()
    return read(stdout)


async def _power(list_devices):
    devices = (await _paste(list_devices))["data"]["device_list"]
    (switch,) = (device for device in devices if device["name"] == "Coffee maker")
    return switch["state"]["power"]["powerState"]
