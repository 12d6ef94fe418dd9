"""The limits on an own port's connections, with and without TLS."""

import asyncio
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
import socket
import ssl
import sys

from aiohttp import web
import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.gateway_bridge.protocols.serving import Streams
from custom_components.gateway_bridge.serve import listener
from custom_components.gateway_bridge.serve.port import async_open_port
import homeassistant.util.dt as dt_util
from tests.certificates import write_certificate
from tests.common import free_port, until

from .common import complaints

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs 127.0.0.2")

GET = b"GET / HTTP/1.1\r\nHost: a\r\n\r\n"


class Caller:
    """A connection that sends raw bytes."""

    def __init__(self, reader, writer):
        self.reader = reader
        self.writer = writer

    async def exchange(self, data, end=b"done"):
        """Send bytes, and return whether a reply comes."""
        self.writer.write(data)
        with suppress(OSError, asyncio.IncompleteReadError):
            return bool(await asyncio.wait_for(self.reader.readuntil(end), 5))
        return False

    async def dribble(self, data):
        """Send bytes that get no reply, and let the server read them."""
        self.writer.write(data)
        await asyncio.sleep(0.01)

    async def is_dropped(self):
        try:
            await asyncio.wait_for(self.reader.read(), 5)
        except OSError as err:
            return not isinstance(err, TimeoutError)
        return True


class Port:
    """An own port with one plain route and one event stream."""

    def __init__(self, client_context):
        self.number = free_port()
        self.streams = Streams()
        self.opened = []
        self._client_context = client_context

    async def answer(self, request):
        if request.path == "/events":
            return self.streams.open("panel")
        return web.Response(text="done")

    async def connect(self, source="127.0.0.2"):
        reader, writer = await asyncio.open_connection(
            "127.0.0.1", self.number, local_addr=(source, 0), ssl=self._client_context
        )
        self.opened.append(writer.transport)
        return Caller(reader, writer)

    async def poller(self, source="127.0.0.2"):
        caller = await self.connect(source)
        assert await caller.exchange(GET)
        return caller

    async def stream(self, source="127.0.0.2"):
        caller = await self.connect(source)
        assert await caller.exchange(GET.replace(b"/ ", b"/events "), b"\r\n\r\n")
        return caller

    async def still_streams(self, caller):
        self.streams.send(b"done")
        return await caller.exchange(b"")

    def silent(self, source):
        """Connect without running the event loop, and without a TLS handshake."""
        sock = socket.create_connection(("127.0.0.1", self.number), 5, (source, 0))
        sock.setblocking(False)
        self.opened.append(sock)
        return sock


def is_open(sock):
    try:
        return bool(sock.recv(1))
    except OSError as err:
        return isinstance(err, BlockingIOError)


def open_files():
    return len(list(Path("/proc/self/fd").iterdir()))


def let_pass(hass, seconds):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=seconds))


@pytest.fixture(params=["http", "https"])
async def port(hass, socket_enabled, request, tmp_path):
    server = client = None
    if request.param == "https":
        certificate = write_certificate(tmp_path)
        server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        server.load_cert_chain(certificate)
        client = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        client.load_verify_locations(certificate)
    port = Port(client)
    port.runner = await async_open_port(
        hass, port.answer, port.number, "127.0.0.1", server
    )
    yield port
    port.streams.close()
    for opened in port.opened:
        opened.close()
    await port.runner.cleanup()


@pytest.fixture
def small(monkeypatch):
    monkeypatch.setattr(listener, "MAX_CONNECTIONS", 40)
    monkeypatch.setattr(listener, "MAX_WAITING_PER_ADDRESS", 20)


async def test_unfinished_headers_are_dropped_after_15_seconds(hass, port, caplog):
    silent = port.silent("127.0.0.2")
    first, second = await port.connect(), await port.poller()
    poller, stream = await port.poller(), await port.stream()
    for piece in (b"GET / HT", b"TP/1.1\r\n"):
        for caller in (first, second):
            await caller.dribble(piece)

    let_pass(hass, 13)
    await first.dribble(b"Host")
    assert is_open(silent)
    assert not first.reader.at_eof()
    assert not second.reader.at_eof()
    for _ in range(2):  # A kept-alive connection's timer is set again once.
        let_pass(hass, 16)
    assert await first.is_dropped()
    assert await second.is_dropped()
    assert not is_open(silent)
    assert await poller.exchange(GET)
    assert await port.still_streams(stream)
    assert not complaints(caplog)


async def test_request_after_a_long_pause_has_its_own_deadline(hass, port):
    caller = await port.poller()
    let_pass(hass, 600)
    await caller.dribble(GET[:5])
    assert await caller.exchange(GET[5:])
    await caller.dribble(GET[:5])
    let_pass(hass, 16)
    assert await caller.exchange(GET[5:])
    await caller.dribble(GET[:5])
    for _ in range(2):
        let_pass(hass, 16)
    assert await caller.is_dropped()


async def test_late_body_and_pipelined_stream_start_no_deadline(hass, port):
    poster, stream = await port.connect(), await port.connect()
    assert await poster.exchange(
        b"POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n"
    )
    await poster.dribble(b"{}")
    assert await stream.exchange(GET + GET.replace(b"/ ", b"/events "))
    await stream.dribble(b"G")
    for _ in range(2):
        let_pass(hass, 16)
    assert await poster.exchange(GET)
    assert await port.still_streams(stream)


@pytest.mark.parametrize(("addresses", "kept"), [(1, 18), (4, 37), (120, 37)])
async def test_silent_crowd_leaves_the_others_served(
    port, small, caplog, addresses, kept
):
    poller, stream = await port.poller("127.0.1.1"), await port.stream("127.0.1.1")
    crowd = [port.silent(f"127.0.1.{1 + number % addresses}") for number in range(120)]
    before = peak = open_files()
    newcomer = asyncio.create_task(port.poller("127.0.1.1"))
    while not newcomer.done():
        peak = max(peak, open_files())
        await asyncio.sleep(0)
    await newcomer

    assert sum(map(is_open, crowd)) == kept
    assert peak - before < kept + 10
    assert await poller.exchange(GET)
    assert await port.still_streams(stream)
    [warning] = complaints(caplog)
    assert f"Port {port.number} has too many connections" in str(warning)


async def test_idle_crowd_leaves_the_others_served(port, small):
    poller, slow = await port.poller(), await port.connect()
    crowd = [await port.poller(f"127.0.1.{1 + number % 3}") for number in range(45)]
    assert await poller.exchange(GET)
    assert await slow.exchange(GET)
    assert sum([await caller.exchange(GET) for caller in crowd]) == 38


async def test_port_full_of_streams_makes_room_only_for_another_address(port, small):
    crowd = [await port.stream("127.0.1.1") for _ in range(40)]
    refused = port.silent("127.0.1.1")
    await until(lambda: not is_open(refused))
    assert len(port.streams) == 40

    await port.poller()
    assert await crowd[0].is_dropped()
    assert await port.still_streams(crowd[1])


async def test_closed_connections_free_their_places(port, small, caplog):
    for _ in range(25):
        sock = port.silent("127.0.0.2")
        sock.send(b"neither HTTP nor TLS\r\n\r\n")
        sock.close()
        (await port.poller()).writer.close()
    assert not complaints(caplog)


async def test_closing_the_port_drops_a_silent_connection(port):
    silent = port.silent("127.0.0.2")
    await port.poller()
    await port.runner.cleanup()
    assert not is_open(silent)


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ("2001:db8:0:1::1", "2001:db8:0:1:ffff::2", True),
        ("2001:db8:0:1::1", "2001:db8:0:2::1", False),
        ("fd00::1", "fd00::2", False),
        ("fe80::1%eth0", "fe80::2%eth0", False),
        ("203.0.113.1", "203.0.113.2", False),
    ],
)
def test_remote_ipv6_prefix_counts_as_one_address(one, other, is_same):
    assert (listener.source_of(one) == listener.source_of(other)) == is_same
