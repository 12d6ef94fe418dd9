"""The demo's iHost console shows paired devices, and operates them."""

import re

import aiohttp
import pytest

from demo.ihost_console import ConsoleIHost
from tests.simulators.ihost.builder import cap, device

NAME = "<script>{0}</script>"


@pytest.fixture
async def console():
    """Return an iHost with one device, and a session on its console."""
    lamp = device(
        "a/b",
        "light",
        cap("power", "on"),
        cap("brightness", 95),
        cap("multi-press", name="2"),
        name=NAME,
    )
    async with (
        ConsoleIHost(devices=[lamp]) as ihost,
        aiohttp.ClientSession(ihost.url) as session,
    ):
        yield ihost, session


async def click(session, control):
    page = await (await session.get("/")).text()
    action = re.search(r'action="(/paired/.*?)"', page)[1]
    return (await session.post(action, data={"control": control})).status


async def test_device_names_are_escaped(console):
    page = await (await console[1].get("/")).text()
    assert "<th>&lt;script&gt;{0}&lt;/script&gt;</th>" in page
    assert "power: on, brightness: 95" in page


@pytest.mark.parametrize(
    ("control", "state"),
    [
        ("Switch power", {"power": {"powerState": "off"}}),
        ("Lower brightness", {"brightness": {"brightness": 85}}),
        ("Raise brightness", {"brightness": {"brightness": 100}}),
        ("Hold 2", {"multi-press": {"2": {"press": "longPress"}}}),
    ],
)
async def test_a_control_changes_the_device(console, control, state):
    ihost, session = console
    assert await click(session, control) == 204
    assert state.items() <= ihost.devices["a/b"]["state"].items()


async def test_an_offline_device_can_only_be_brought_online(console):
    _, session = console
    controls = ("Take offline", "Switch power", "Bring online", "Switch power")
    statuses = [await click(session, control) for control in controls]
    assert statuses == [204, 404, 204, 204]
