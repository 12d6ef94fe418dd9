"""An HTTP client on bare sockets, so that the server is what is measured.

It blocks, so it is run in a thread. It sends only the headers that it is given, and does
not unpack a compressed reply.
"""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import cycle, islice
import json
import re
import socket
from statistics import median
from time import perf_counter

from tests.e2e.harness import LOOPBACK

CONNECTIONS = 4
SECONDS = 0.5

_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    """One request, encoded once."""

    port: int
    method: str
    path: str
    headers: dict = field(default_factory=dict)
    body: object = None
    """JSON, or bytes to send as they are."""
    status: int = 200
    """The status that the reply must have."""

    def with_header(self, name, value, status=200):
        return replace(self, headers={**self.headers, name: value}, status=status)

    @cached_property
    def encoded(self):
        body = b"" if self.body is None else self.body
        if not isinstance(body, bytes):
            body = json.dumps(body).encode()
        headers = {"Host": f"{LOOPBACK}:{self.port}", **self.headers}
        if self.method != "GET":
            headers |= {"Content-Type": "application/json", "Content-Length": len(body)}
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        return f"{self.method} {self.path} HTTP/1.1\r\n{lines}\r\n".encode() + body


class Connection:
    """A keep-alive connection that reads whole replies, and checks their status."""

    def __init__(self, port):
        self.socket = socket.create_connection((LOOPBACK, port), timeout=60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._buffer = memoryview(bytearray(16 * 1024 * 1024))
        self._start = b""
        self.head = b""
        """The status line and headers of the latest reply."""

    def __enter__(self):
        return self

    def __exit__(self, *_exc):
        self.socket.close()

    def send(self, request):
        self._start = b"HTTP/1.1 %d" % request.status
        self.socket.sendall(request.encoded)

    def receive(self):
        """Return the next reply's body, which the following reply overwrites."""
        filled = self._fill(0)
        while (end := bytes(self._buffer[:2048][:filled]).find(b"\r\n\r\n")) < 0:
            filled = self._fill(filled)
        head = self.head = bytes(self._buffer[:end])
        if not head.startswith(self._start):
            raise RuntimeError(bytes(self._buffer[:filled][:1000]))
        length = _LENGTH.search(head)
        total = end + 4 + (0 if self._start.endswith(b"304") else int(length[1]))
        while filled < total:
            filled = self._fill(filled)
        return self._buffer[end + 4 : total]

    def exchange(self, request):
        self.send(request)
        return self.receive()

    def _fill(self, filled):
        if not (count := self.socket.recv_into(self._buffer[filled:])):
            raise ConnectionResetError
        return filled + count


def fetch(request):
    """Return one reply's body."""
    with Connection(request.port) as connection:
        return bytes(connection.exchange(request))


def header(request, name):
    """Return a header of a request's reply."""
    with Connection(request.port) as connection:
        connection.exchange(request)
        return re.search(rf"(?im)^{name}: ([^\r]*)", connection.head.decode())[1]


def rate(request):
    """Return the replies per second, with `CONNECTIONS` requests always in flight."""
    with ExitStack() as stack:
        pool = [
            stack.enter_context(Connection(request.port)) for _ in range(CONNECTIONS)
        ]
        started = perf_counter()
        answered = 0
        for connection in pool:
            connection.send(request)
        for connection in cycle(pool):
            connection.receive()
            answered += 1
            if (elapsed := perf_counter() - started) > SECONDS:
                break
            connection.send(request)
        for waiting in pool:
            if waiting is not connection:
                waiting.receive()
    return answered / elapsed


def duration(*steps, count=200):
    """Return the median milliseconds of a step, which is a few requests in a row."""
    times = []
    with Connection(steps[0][0].port) as connection:
        for step in islice(cycle(steps), count):
            started = perf_counter()
            for request in step:
                connection.exchange(request)
            times.append(perf_counter() - started)
    return median(times) * 1000
