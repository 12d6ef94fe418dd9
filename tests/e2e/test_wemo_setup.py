"""scripts/wemo-setup with the newest pywemo, against a simulated plug on loopback."""

import asyncio
import os
import pty

import pytest

from tests.simulators.wemo.onboarding import PASSWORD, OnboardingSimulator

from .harness import ROOT

PYTHON = ROOT / ".venv/hass/bin/python"
SCRIPT = ROOT / "scripts/wemo-setup"
HOME = "Home & Garden"
# pywemo waits 20 seconds for each refused password, so its clock runs fast here.
LAUNCHER = """
import itertools, runpy, sys, types
import pywemo.ouimeaux_device as device
device.time = types.SimpleNamespace(time=itertools.count(0, 30).__next__, sleep=float)
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


async def start(address, *arguments, python=(PYTHON, "-c", LAUNCHER), **options):
    """Start the script. It must always get an address: its default is not loopback."""
    return await asyncio.create_subprocess_exec(
        *python, SCRIPT, "--host", address, *arguments, **options
    )


async def run(address, *arguments, typed=PASSWORD, **options):
    pipe = asyncio.subprocess.PIPE
    script = await start(
        address, *arguments, stdin=pipe, stdout=pipe, stderr=pipe, **options
    )
    output = b"".join(await script.communicate(f"{typed}\n".encode())).decode()
    assert "Traceback" not in output
    assert PASSWORD not in output
    return script.returncode, output


@pytest.fixture
async def plug():
    async with OnboardingSimulator("Socket") as simulator:
        yield simulator


@pytest.mark.parametrize(
    ("options", "attempts"),
    [({"method": 2, "rtos": True}, 1), ({"method": 3}, 6)],
)
async def test_encodings_are_tried_until_one_works(options, attempts):
    async with OnboardingSimulator("Socket", has_lengths=False, **options) as plug:
        status, output = await run(plug.address, "--ssid", HOME)
    assert (status, plug.network) == (0, HOME)
    assert output.count("Attempt") == attempts


async def test_open_network_needs_no_password(plug):
    status, _ = await run(plug.url, typed="Guests")
    assert (status, plug.network) == (0, "Guests")


@pytest.mark.parametrize(
    ("ssid", "typed", "words"),
    [
        (HOME, "not the password", "Check the password"),
        (HOME, "short", "8 to 64 characters"),
        ("Home 5G", PASSWORD, "sees these networks: Guests, Home & Garden"),
        ("Modern", PASSWORD, "WPA3"),
    ],
)
async def test_failure_names_its_cause(plug, ssid, typed, words):
    status, output = await run(plug.address, "--ssid", ssid, typed=typed)
    assert (status, plug.network) == (1, None)
    assert words in output


async def test_missing_plug_is_reported(plug):
    await plug.stop()
    status, output = await run(plug.address)
    assert status == 1
    assert "No WeMo answers at 127.0.0.1" in output


async def test_plug_that_stops_answering_is_reported(plug):
    plug.faults.add("GetNetworkStatus")
    status, output = await run(plug.address, "--ssid", HOME)
    assert status == 1
    assert "stopped answering" in output


async def test_terminal_does_not_show_the_password(plug):
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    script = await start(
        plug.address, "--ssid", HOME, start_new_session=True, **streams
    )
    os.close(theirs)

    async def read_until(words):
        shown = b""
        while words not in shown:
            shown += await asyncio.to_thread(os.read, ours, 1000)
        return shown.decode()

    await read_until(b"(not shown)")
    os.write(ours, f"{PASSWORD}\n".encode())
    assert PASSWORD not in await read_until(b"has joined")
    assert await script.wait() == 0
    os.close(ours)


@pytest.mark.slow
async def test_failed_installation_says_to_go_online(plug, tmp_path):
    status, output = await run(
        plug.address,
        python=(PYTHON, "-S"),  # Without its packages.
        env=os.environ | {"XDG_CACHE_HOME": str(tmp_path), "PIP_NO_INDEX": "1"},
    )
    assert status == 1
    assert "run this once on your usual network" in output
