"""Encoding and decoding server-sent events."""

from collections.abc import Iterator
import re
from typing import Any, NamedTuple

import orjson

from ...model import InvalidReplyError

MAX_EVENT = 1024 * 1024
KEEP_ALIVE = b": keep-alive\n\n"

_LINE_END = re.compile(rb"\r\n|\r|\n")


class ServerSentEvent(NamedTuple):
    """One event of a stream."""

    name: str
    data: bytes


def encode(name: str, data: Any) -> bytes:
    """Return an event whose data is JSON on one line."""
    return b"event: %b\ndata: %b\n\n" % (name.encode(), orjson.dumps(data))


class Decoder:
    """Finds the events in a stream, wherever its chunks happen to end."""

    def __init__(self) -> None:
        """Start at the beginning of a stream."""
        self._rest = b""
        self._after_cr = False
        self._name = ""
        self._data = bytearray()

    def feed(self, chunk: bytes) -> Iterator[ServerSentEvent]:
        """Yield the events that this chunk completes."""
        if self._after_cr:
            chunk = chunk.removeprefix(b"\n")
        self._after_cr = chunk.endswith(b"\r")
        *lines, self._rest = _LINE_END.split(self._rest + chunk)
        for line in lines:
            field, _, value = line.removeprefix(b"\xef\xbb\xbf").partition(b":")
            value = value.removeprefix(b" ")
            if field == b"event":
                self._name = value.decode(errors="replace")
            elif field == b"data":
                self._data += value + b"\n"
            elif not line:
                if self._data:
                    yield ServerSentEvent(self._name, bytes(self._data[:-1]))
                self._name = ""
                self._data = bytearray()
        if len(self._rest) + len(self._data) > MAX_EVENT:
            raise InvalidReplyError("an event is too large")
