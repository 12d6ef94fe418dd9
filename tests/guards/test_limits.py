"""Huge bodies and unread streams, while the process has little memory to spare."""

from contextlib import ExitStack, contextmanager
import gzip
import socket

import pytest

from tests.common import until
from tests.serve.common import EventStream, complaints
from tests.serve.entities import Switch, add

from .admin import served_of
from .limits import MB, SPARE, little_memory, needs_linux, refusal, tries

pytestmark = needs_linux


def test_memory_limit_stops_a_large_allocation():
    with little_memory(), pytest.raises(MemoryError):
        bytearray(16 * SPARE)


@pytest.fixture(scope="module")
def bomb():
    """Return a body that inflates to twice the spare memory."""
    return gzip.compress(bytes(2 * SPARE))


def first_write_request(api):
    return next(
        request
        for request in api.requests()
        if request.body and "/token" not in request.path
    )


@tries("Request body, unpacked", "Nesting of JSON")
@pytest.mark.slow
async def test_huge_or_deeply_nested_body_is_refused(api, bomb, caplog):
    method, path, *_ = first_write_request(api)
    bodies = [
        (b" " * 8 * MB, {}, "over 256 KB"),
        (bomb, {"Content-Encoding": "gzip"}, "over 256 KB"),
        (b"[" * 33 + b"]" * 33, {}, "nested too deeply"),
        (b"[" * 100_000 + b"]" * 100_000, {}, "depth"),
    ]
    with little_memory():
        for _ in api.each_mount():
            for body, headers, words in bodies:
                headers["Content-Type"] = "application/json"
                text = (await refusal(api, method, path, body, headers=headers)).text
                # The GEM API uses one message for all of these.
                assert ("malformed body" if api.name == "gem" else words) in text
                await refusal(api, method, path, body, headers=headers, secret=None)
    assert not complaints(caplog)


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
    return len(served_of(api).server._feed.streams[1])  # noqa: SLF001


@tries("iHost event streams")
@pytest.mark.parametrize("name", ["ihost"])
async def test_stream_past_the_limit_is_refused(api):
    with little_memory(), ExitStack() as stack:
        for count in range(50, 201, 50):
            stack.enter_context(stalled_readers(api, 50))
            await until(lambda count=count: open_streams(api) == count)
        reply = await api.send("GET", stream_path(api))
        assert (reply.json["error"], reply.json["message"]) == (
            500,
            "too many event streams",
        )
    await until(lambda: not open_streams(api))
    assert api.succeeded(await api.send("GET", stream_path(api)))


@tries("Events waiting for one reader")
async def test_stalled_readers_do_not_delay_other_readers(hass, serve_api, caplog):
    await add(hass, switch := Switch("Heater"))
    api = await serve_api("ihost", switch.entity_id)
    reply = await api.admin.session.get(api.base + stream_path(api))
    prompt = EventStream(reply)

    with stalled_readers(api, 60), little_memory():
        await until(lambda: open_streams(api) == 61)
        # Each burst is 3 MB, which would not fit if every stream had a copy.
        for burst in range(5):
            names = [f"{burst} {number} " + "x" * 30_000 for number in range(100)]
            for name in names:
                hass.states.async_set(switch.entity_id, "off", {"friendly_name": name})
            for name in names:
                assert (await prompt.next())[1]["payload"] == {"name": name}
        assert open_streams(api) == 1
    reply.close()
    assert not complaints(caplog)
