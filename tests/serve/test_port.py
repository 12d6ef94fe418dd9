"""A served API on its own port."""

from datetime import timedelta
import errno
import socket
from unittest.mock import patch

import aiohttp
import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.gateway_bridge.serve.port import async_open_port
from custom_components.gateway_bridge.systems.served import port_fields
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
import homeassistant.util.dt as dt_util
from tests.common import free_port, issues, serve, set_options

from .common import IHostCaller, complaints, own_port


@pytest.fixture
def port():
    return own_port()


def on_port(session, port, caller):
    return IHostCaller(session, f"http://127.0.0.1:{port['port']}", caller.token)


@pytest.fixture
async def blocked(hass, serve_ihost, port):
    """Return a caller whose entry found its port taken, and the socket that has it."""
    caller = await serve_ihost(**port)
    await hass.config_entries.async_unload(caller.entry.entry_id)
    with socket.create_server(("127.0.0.1", port["port"])) as other:
        await hass.config_entries.async_setup(caller.entry.entry_id)
        yield caller, other


async def test_reload_reopens_the_port(hass, serve_ihost, session, port):
    caller = await serve_ihost(**port)
    stream = await on_port(session, port, caller).listen()
    await hass.config_entries.async_reload(caller.entry.entry_id)
    assert await stream.next() is None
    assert await on_port(session, port, caller).devices() == {}


async def test_port_moves_with_the_options(hass, serve_ihost, session, port):
    caller = await serve_ihost(**port)
    await set_options(hass, caller.entry, **(moved := own_port()))
    assert await on_port(session, moved, caller).devices() == {}
    with pytest.raises(aiohttp.ClientConnectorError):
        await on_port(session, port, caller).devices()


async def test_stopping_closes_the_port(hass, serve_ihost, session, port):
    caller = await serve_ihost(**port)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await hass.async_block_till_done()
    with pytest.raises(aiohttp.ClientConnectorError):
        await on_port(session, port, caller).devices()


async def test_binds_where_core_does_even_without_ipv6(
    hass, serve_ihost, session, monkeypatch
):
    class OnlyIPv4(socket.socket):
        def __new__(cls, family=-1, *args, **kwargs):
            if family == socket.AF_INET6:
                raise OSError(errno.EAFNOSUPPORT, "Address family not supported")
            return super().__new__(cls, family, *args, **kwargs)

    caller = await serve_ihost()
    port = {"port": free_port()}
    hass.http.server_host = ["127.0.0.1", "::1"]
    monkeypatch.setattr(socket, "socket", OnlyIPv4)
    await set_options(hass, caller.entry, **port)
    assert await on_port(session, port, caller).devices() == {}


async def test_busy_port_is_a_repair_and_is_retried(
    hass, blocked, session, port, caplog
):
    caller, other = blocked
    assert caller.entry.state is ConfigEntryState.SETUP_RETRY
    [issue] = issues(hass, "port_in_use")
    assert issue.translation_placeholders["detail"] == str(port["port"])
    assert str(port["port"]) in caller.entry.reason

    other.close()
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=30))
    await hass.async_block_till_done(wait_background_tasks=True)

    assert await on_port(session, port, caller).devices() == {}
    assert issues(hass) == complaints(caplog) == []


async def test_choosing_a_free_port_starts_the_entry_at_once(hass, blocked, session):
    caller, _ = blocked
    await set_options(hass, caller.entry, **(moved := own_port()))
    assert await on_port(session, moved, caller).devices() == {}
    assert not issues(hass)


async def test_removal_takes_the_repair_away(hass, blocked):
    await hass.config_entries.async_remove(blocked[0].entry.entry_id)
    assert not issues(hass)


async def test_port_answers_503_while_the_form_tests_it(hass, session, port):
    statuses = []

    async def open_and_call(*arguments):
        runner = await async_open_port(*arguments)
        async with session.get(f"http://127.0.0.1:{port['port']}/api/health") as reply:
            statuses.append(reply.status)
        return runner

    with patch.object(port_fields, "async_open_port", open_and_call):
        entry = await serve(hass, "gem", **port)
    assert statuses == [503]
    await hass.config_entries.async_unload(entry.entry_id)


async def test_caller_that_expects_100_continue_gets_it(serve_ihost, session, port):
    caller = await serve_ihost(**port)
    # The client sends the body only after that reply.
    async with session.put(
        f"http://127.0.0.1:{port['port']}/open-api/v2/rest/bridge/config",
        json={"volume": 30},
        headers={"Authorization": f"Bearer {caller.token}"},
        expect100=True,
    ) as reply:
        assert (await reply.json())["error"] == 0
