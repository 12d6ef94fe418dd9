"""Every HTTP failure becomes a model error that does not quote the URL."""

import asyncio
from contextlib import asynccontextmanager

import aiohttp
import pytest
from yarl import URL

from custom_components.gateway_bridge.model import InvalidReplyError, UnreachableError
from custom_components.gateway_bridge.protocols.common import transport
from homeassistant.helpers import aiohttp_client

pytestmark = pytest.mark.usefixtures("socket_enabled")

OK = b"HTTP/1.1 200 OK\r\n"
QUERY = {"access_token": "secret"}
BROKEN = {
    "hang-up": b"",
    "not http": b"SSH-2.0-server\r\n\r\n",
    "cut short": OK + b"Content-Length: 9\r\n\r\n{",
    "bad chunk": OK + b"Transfer-Encoding: chunked\r\n\r\nzz\r\n",
    "bad gzip": OK + b"Content-Encoding: gzip\r\nContent-Length: 4\r\n\r\nnope",
}


@asynccontextmanager
async def answering(reply):
    """Yield a transport to a server that sends `reply`, or stays silent for None."""
    requests = []

    async def answer(reader, writer):
        requests.append(await reader.readuntil(b"\r\n\r\n"))
        if reply is None:
            await reader.read()
        else:
            writer.write(reply)
        writer.close()

    async with (
        await asyncio.start_server(answer, "127.0.0.1", 0) as server,
        aiohttp.ClientSession() as session,
    ):
        url = URL(f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/prefix/")
        yield transport.Transport(session, url), requests


async def read_stream(client):
    async with client.stream("/a", QUERY) as response:
        while await response.content.readany():
            pass


@pytest.mark.parametrize("reply", BROKEN.values(), ids=BROKEN)
async def test_broken_reply_is_an_error_without_the_token(reply):
    async with answering(reply) as (client, _):
        for attempt in (client.request("GET", "/a", query=QUERY), read_stream(client)):
            with pytest.raises(UnreachableError) as caught:
                await attempt
            assert "secret" not in str(caught.value)
            assert caught.value.__suppress_context__


async def test_silent_server_times_out():
    async with answering(None) as (client, _):
        with pytest.raises(UnreachableError, match="in time"):
            await client.request("GET", "/a", limit=0.05)


async def test_reply_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(transport, "MAX_REPLY", 10)
    async with answering(OK + b"\r\n" + b"x" * 11) as (client, _):
        with pytest.raises(InvalidReplyError, match="too large"):
            await client.request("GET", "/a")


async def test_redirects_are_not_followed():
    async with answering(b"HTTP/1.1 302 Found\r\nLocation: /b\r\n\r\n") as (
        client,
        requests,
    ):
        assert (await client.request("GET", "/a%2Fb")).status == 302
    assert [request.split()[1] for request in requests] == [b"/prefix/a%2Fb"]


async def test_redirect_that_core_cannot_parse_is_an_invalid_reply(hass, monkeypatch):
    # Core's session parses a redirect unless it comes from loopback.
    monkeypatch.setattr(aiohttp_client, "_is_ssrf_address", lambda _: False)
    reply = b"HTTP/1.1 302 Found\r\nLocation: http://[hub/\r\n\r\n"
    async with answering(reply) as (plain, _):
        session = aiohttp_client.async_get_clientsession(hass)
        client = transport.Transport(session, plain.url)
        with pytest.raises(InvalidReplyError, match="redirects"):
            await client.request("GET", "/a")


async def test_a_post_is_never_repeated():
    async with answering(b"") as (client, requests):
        with pytest.raises(UnreachableError):
            await client.request("POST", "/a")
    assert len(requests) == 1


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (b'{"message": " Busy ", "error": "other"}', "Busy"),
        (b'{"message": "", "error": ["First", "Second"]}', "First"),
        (b'{"message": "%b"}' % (b"x" * 300), "x" * 200),
        (b'{"message": [], "error": true}', "HTTP 400"),
        (b'["message"]', "HTTP 400"),
        (b"<html>", "HTTP 400"),
    ],
)
def test_reason_is_the_first_text_or_else_the_status(body, reason):
    assert transport.Reply(400, body).reason("message", "error") == reason
