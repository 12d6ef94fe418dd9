"""The event stream format."""

import pytest

from custom_components.gateway_bridge.model import InvalidReplyError
from custom_components.gateway_bridge.protocols.common import sse

STREAM = "\ufeffevent: a\ndata: é\n\n: hi\n\nevent: lost\n\nid: 1\ndata:1\ndata:  2\n\ndata: cut"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_events_are_decoded_at_any_chunk_size(ending):
    stream = STREAM.replace("\n", ending).encode()
    for size in range(1, len(stream) + 1):
        decoder = sse.Decoder()
        chunks = [stream[at : at + size] for at in range(0, len(stream), size)]
        events = [event for chunk in chunks for event in decoder.feed(chunk)]
        assert events == [("a", "é".encode()), ("", b"1\n 2")]


def test_data_is_one_line():
    assert sse.encode("a", {"b": "\n"}) == b'event: a\ndata: {"b":"\\n"}\n\n'


@pytest.mark.parametrize(
    "chunk", [b"x" * 1024, b"data: " + b"x" * 1024 + b"\n"], ids=["line", "lines"]
)
def test_event_that_is_too_large_is_refused(chunk):
    with pytest.raises(InvalidReplyError):
        list(sse.Decoder().feed(chunk * 1025))
