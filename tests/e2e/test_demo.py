"""The demo starts, its curl lines work as pasted, and a signal stops all of it."""

import asyncio
import json
import re
import signal

import psutil

from .harness import ROOT, free_port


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
    finally:
        if demo.returncode is None:
            demo.send_signal(signal.SIGINT)
        await demo.communicate()

    assert demo.returncode == 0
    assert not hass.is_running()


async def _paste(line):
    shell = await asyncio.create_subprocess_shell(line, stdout=asyncio.subprocess.PIPE)
    stdout, _ = await shell.communicate()
    return json.loads(stdout)


async def _power(list_devices):
    devices = (await _paste(list_devices))["data"]["device_list"]
    (switch,) = (device for device in devices if device["name"] == "Coffee maker")
    return switch["state"]["power"]["powerState"]
