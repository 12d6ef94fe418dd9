"""Opening, limiting and closing event streams."""

import asyncio
from datetime import timedelta
import socket

from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.gateway_bridge.protocols.serving import Streams, streams
from custom_components.gateway_bridge.serve.port import async_open_port
import homeassistant.util.dt as dt_util
from tests.common import until
from tests.serve.common import complaints, own_port


def pass_keep_alive_interval(hass):
    delay = timedelta(seconds=streams.KEEP_ALIVE_INTERVAL + 1)
    async_fire_time_changed(hass, dt_util.utcnow() + delay)


async def test_stream_is_uncached_and_sends_keep_alives(hass, serve_ihost):
    stream = await (await serve_ihost()).listen()
    headers = stream.reply.headers
    assert (headers["Server"], headers["Cache-Control"]) == ("", "no-store")
    assert "Content-Encoding" not in headers
    for _ in range(3):
        assert (await stream.block()).startswith(b":")
        pass_keep_alive_interval(hass)


async def test_unload_ends_streams(hass, serve_ihost):
    caller = await serve_ihost()
    stream = await caller.listen()
    await hass.config_entries.async_unload(caller.entry.entry_id)
    assert await stream.next() is None


async def test_number_of_streams_is_limited(serve_ihost, monkeypatch):
    monkeypatch.setattr(streams, "MAX_STREAMS", 1)
    caller = await serve_ihost()
    await caller.listen()
    reply = await caller.session.get(
        f"{caller.root}/sse/bridge", params={"access_token": caller.token}
    )
    assert (await reply.json())["message"] == "too many event streams"


async def test_stream_that_never_began_is_forgotten(hass):
    open_streams = Streams()
    open_streams.open("client")
    assert len(open_streams) == 1
    pass_keep_alive_interval(hass)
    assert len(open_streams) == 0


async def test_readers_that_leave_or_stall_are_dropped(hass, monkeypatch, caplog):
    monkeypatch.setattr(streams, "MAX_BACKLOG", 1024 * 1024)
    open_streams = Streams()
    port = own_port()["port"]

    async def handler(request):
        return open_streams.open("client")

    async def connect():
        reader = socket.create_connection(("127.0.0.1", port))
        reader.sendall(b"GET / HTTP/1.1\r\nHost: a\r\n\r\n")
        await until(lambda: open_streams)
        return reader

    runner = await async_open_port(hass, handler, port, "127.0.0.1")
    (await connect()).close()
    await until(lambda: not open_streams)

    with await connect():
        for _ in range(500):
            open_streams.send(b"x" * 100_000)
            await asyncio.sleep(0)
        assert not open_streams
        await until(lambda: not runner.server.connections)
    await runner.cleanup()
    assert not complaints(caplog)
