"""Announcing the iHost API's own port, with zeroconf mocked."""

import asyncio
from types import SimpleNamespace
from unittest.mock import AsyncMock, patch

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gateway_bridge.protocols.common.waiting import cancel
from custom_components.gateway_bridge.systems.ihost.announcer import async_announce
from homeassistant.exceptions import HomeAssistantError
from tests.common import set_options, until
from tests.serve.common import complaints, own_port

ADDRESSES = "homeassistant.components.network.async_get_announce_addresses"
WIRED = "192.0.2.1"
WIRELESS = "192.0.2.2"
IPV6 = "2001:db8::1"


@pytest.fixture(autouse=True)
def responder():
    with patch("homeassistant.components.zeroconf.async_get_async_instance") as get:
        get.return_value = AsyncMock()
        yield get.return_value


async def test_own_port_is_announced_only_while_the_option_is_on(
    hass, serve_ihost, responder
):
    caller = await serve_ihost(**(options := own_port()))
    responder.async_register_service.assert_not_called()
    step = await set_options(hass, caller.entry, announce=True)
    assert step["errors"] == {"port": "announce_needs_port"}

    await set_options(hass, caller.entry, announce=True, **options)

    [info] = (await until(lambda: responder.async_register_service.call_args)).args
    mac = (await caller.request("GET", "bridge"))["data"]["mac"]
    assert (info.type, info.port) == ("_ewelink._tcp.local.", options["port"])
    assert info.name.startswith("ihost-")
    assert info.server.startswith("ihost-")
    assert info.parsed_addresses() == ["127.0.0.1"]
    assert info.decoded_properties["mac"] == mac

    await set_options(hass, caller.entry, **options)
    responder.async_unregister_service.assert_awaited_once_with(info)
    responder.async_register_service.assert_awaited_once()


async def test_failure_to_announce_is_only_logged(serve_ihost, responder, caplog):
    responder.async_register_service.side_effect = OSError("no route")
    caller = await serve_ihost(announce=True, **own_port())
    assert await caller.devices() == {}
    assert complaints(caplog) == [
        "iHost API could not be announced: OSError('no route')"
    ]


async def test_no_network_is_only_logged(serve_ihost, caplog):
    with patch(ADDRESSES, side_effect=HomeAssistantError("no address")):
        await serve_ihost(announce=True, **own_port())
        assert await until(lambda: complaints(caplog)) == [
            "iHost API could not be announced: HomeAssistantError('no address')"
        ]


@pytest.mark.parametrize(
    ("server_host", "bind_address", "announced"),
    [
        (None, None, {WIRED, WIRELESS, IPV6}),
        (["0.0.0.0", "::"], None, {WIRED, WIRELESS, IPV6}),
        ([WIRELESS], None, {WIRELESS}),
        ([WIRELESS], "0.0.0.0", {WIRED, WIRELESS}),
        (None, "::", {IPV6}),
        (None, "fe80::1%eth0", {"fe80::1"}),
    ],
)
async def test_only_addresses_that_the_port_listens_on_are_announced(
    hass, responder, server_host, bind_address, announced
):
    """No port is opened here, since tests listen on loopback only."""
    hass.http = SimpleNamespace(server_host=server_host)
    entry = MockConfigEntry(options={"port": 8081, "bind_address": bind_address})
    with patch(ADDRESSES, return_value=[WIRED, WIRELESS, IPV6]):
        task = asyncio.create_task(async_announce(hass, entry, "02:00:00:00:00:01"))
        [info] = (await until(lambda: responder.async_register_service.call_args)).args
    await cancel(task)
    assert set(info.parsed_addresses()) == announced
