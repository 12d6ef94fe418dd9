"""What the tests of the limits in docs/security.md share."""

from contextlib import contextmanager
from pathlib import Path
import re
import resource
import sys

import pytest

KB, MB = 1024, 1024**2
SPARE = 96 * MB

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_DATA")


def tries(*rows):
    """Say which rows of the table of limits a test goes past."""

    def mark(test):
        test.tried_limits = rows
        return test

    return mark


@contextmanager
def little_memory():
    """Make any allocation fail that takes the process over what it has, and `SPARE`."""
    status = Path("/proc/self/status").read_text()
    used = int(re.search(r"VmData:\s*(\d+) kB", status)[1]) * KB
    before = resource.getrlimit(resource.RLIMIT_DATA)
    resource.setrlimit(resource.RLIMIT_DATA, (used + SPARE, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


async def refusal(api, method, path, body=None, **options):
    """Return the reply to a request that is refused, by a server that goes on."""
    reply = await api.send(method, path, body, **options)
    assert not api.succeeded(reply), reply
    assert not api.faulted(reply), reply
    await api.ok("GET", api.listing)
    return reply


def report(api, name, payload):
    """Return the request by which the add-on reports on its kettle."""
    own = {"serial_number": api.ids["Kettle"], "third_serial_number": "kettle"}
    return api.event(name, payload, endpoint=own)[:3]


def discovery(api, *endpoints):
    """Return the request by which the add-on registers devices."""
    return api.event("DiscoveryRequest", {"endpoints": endpoints})[:3]
