"""Callers who go far past a limit, while the process has little memory to spare."""

import asyncio
from contextlib import ExitStack, contextmanager
import gzip
from pathlib import Path
import re
import resource
import socket
import sys

import pytest

from custom_components.gateway_bridge.protocols.serving import streams
from custom_components.gateway_bridge.protocols.serving.limits import Throttle
from tests.common import until
from tests.serve.common import EventStream, complaints
from tests.serve.entities import Switch, add

from .contracts import PASSWORD, TIMER, card_body

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_DATA")

MB = 1024 * 1024
SPARE = 96 * MB


@contextmanager
def little_memory():
    """Make any allocation fail that takes the process over what it has, and `SPARE`."""
    status = Path("/proc/self/status").read_text()
    used = int(re.search(r"VmData:\s*(\d+) kB", status)[1]) * 1024
    before = resource.getrlimit(resource.RLIMIT_DATA)
    resource.setrlimit(resource.RLIMIT_DATA, (used + SPARE, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


def test_the_cap_holds():
    with little_memory(), pytest.raises(MemoryError):
        bytearray(16 * SPARE)


@pytest.fixture(scope="module")
def bomb():
    """Return a body that inflates to twice the spare memory."""
    return gzip.compress(bytes(2 * SPARE))


def a_write(api):
    return next(it for it in api.requests() if it.body and "/token" not in it.path)


async def refusal(api, method, path, body=None, **options):
    reply = await api.send(method, path, body, **options)
    assert not api.succeeded(reply), reply
    assert not api.faulted(reply), reply
    return reply.text


@pytest.mark.slow
async def test_bodies_that_are_huge_or_deep(api, bomb, caplog):
    method, path, *_ = a_write(api)
    bodies = [
        (b" " * 8 * MB, {}, "over 256 KB"),
        (bomb, {"Content-Encoding": "gzip"}, "over 256 KB"),
        (b"[" * 34 + b"]" * 34, {}, "nested too deeply"),
        (b"[" * 100_000 + b"]" * 100_000, {}, "depth"),
    ]
    with little_memory():
        for _ in api.each_mount():
            for body, headers, words in bodies:
                headers["Content-Type"] = "application/json"
                text = await refusal(api, method, path, body, headers=headers)
                # GEM's contract has one wording for all of these.
                assert ("malformed body" if api.name == "gem" else words) in text
                await refusal(api, method, path, body, headers=headers, secret=None)
            await api.ok("GET", api.listing)
    assert not complaints(caplog)


@pytest.mark.parametrize("name", ["gem", "izot", "open_wemo"])
async def test_flood_of_guesses(api, monkeypatch):
    # No allowance refills, however slow the machine is.
    monkeypatch.setattr(f"{Throttle.__module__}.monotonic", lambda: 0)

    def guess(number):
        if api.name == "gem":
            login = {"username": "panel", "password": f"{PASSWORD}{number}"}
            return api.send("POST", "/api/token", login, secret=None)
        return api.send("GET", api.listing, secret=f"{api.secret}{number}")

    with little_memory():
        for number in range(Throttle.FAILURES_PER_MINUTE):
            assert (await guess(number)).status != 429
        replies = await asyncio.gather(*map(guess, range(100)))
    assert {(it.status, it.headers["Retry-After"]) for it in replies} == {(429, "60")}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "thing", "there", "limit"),
    [
        ("ihost", "card", 2, 100),
        ("ihost", "camera", 1, 50),
        ("izot", "user", 3, 100),
        ("open_wemo", "timer", 2, 100),
    ],
)
async def test_one_stored_thing_too_many(api, file, thing, there, limit):
    def request(name):
        match thing:
            case "card":
                return "POST", "/open-api/v2/rest/ui/cards", card_body(name)
            case "camera":
                return "POST", api.listing, api.camera(name)
            case "user":
                return "POST", "/api/users/", {"username": name, "password": name}
        return "POST", f"{api.listing}/{api.ids['Pump']}/timers", TIMER

    with little_memory():
        for number in range(there, limit):
            await api.ok(*request(f"n{number}"))
        before = file.read_bytes()
        assert re.search(rf"\b{limit}\b", await refusal(api, *request("more")))
    assert file.read_bytes() == before


def stream_path(api):
    return f"/open-api/v1/sse/bridge?access_token={api.secret}"


@contextmanager
def stalled_readers(api, count):
    """Open streams that are never read."""
    with ExitStack() as stack:
        for _ in range(count):
            reader = stack.enter_context(socket.socket())
            reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            reader.connect(("127.0.0.1", api.port))
            reader.sendall(
                f"GET {stream_path(api)} HTTP/1.1\r\nHost: a\r\n\r\n".encode()
            )
        yield


def open_streams(api):
    server = api.admin.entry(api.entry_id).runtime_data.client.server
    return len(server._feed.streams[1])  # noqa: SLF001


@pytest.mark.parametrize("name", ["ihost"])
async def test_one_stream_too_many(api):
    with little_memory(), ExitStack() as stack:
        for count in range(50, streams.MAX_STREAMS + 1, 50):
            stack.enter_context(stalled_readers(api, 50))
            await until(lambda count=count: open_streams(api) == count)
        reply = await api.send("GET", stream_path(api))
        assert reply.json["message"] == "too many event streams"
    await until(lambda: not open_streams(api))
    assert api.succeeded(await api.send("GET", stream_path(api)))


async def test_stalled_readers_hold_up_no_other(hass, serve_api, caplog):
    await add(hass, switch := Switch("Heater"))
    api = await serve_api("ihost", switch.entity_id)
    reply = await api.admin.session.get(api.base + stream_path(api))
    prompt = EventStream(reply)

    with stalled_readers(api, 60), little_memory():
        await until(lambda: open_streams(api) == 61)
        # Each burst is 3 MB, which would not fit if every stream had a copy.
        for burst in range(5):
            names = [f"{burst} {it} " + "x" * 30_000 for it in range(100)]
            for name in names:
                hass.states.async_set(switch.entity_id, "off", {"friendly_name": name})
            for name in names:
                assert (await prompt.next())[1]["payload"] == {"name": name}
        assert open_streams(api) == 1
    reply.close()
    assert not complaints(caplog)
