"""Announcing the iHost API's own port, with zeroconf mocked."""

from unittest.mock import AsyncMock, patch

import pytest

from tests.common import set_options, until

from .common import complaints, own_port


@pytest.fixture(autouse=True)
def responder():
    with patch("homeassistant.components.zeroconf.async_get_async_instance") as get:
        get.return_value = AsyncMock()
        yield get.return_value


async def test_announced_on_request_only(hass, serve_ihost, responder):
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
