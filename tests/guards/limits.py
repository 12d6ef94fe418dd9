"""Helpers for testing the limits that docs/security.md lists."""

from contextlib import contextmanager
from pathlib import Path
import re
import resource
import sys

import pytest

KB = 1024
MB = 1024**2
SPARE = 96 * MB

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_DATA")


def tries(*rows):
    """Mark a test with the rows of the limits table that it exceeds."""

    def mark(test):
        test.tried_limits = rows
        return test

    return mark


@contextmanager
def little_memory():
    """Limit the process to its current memory plus `SPARE` bytes."""
    status = Path("/proc/self/status").read_text()
    used = int(re.search(r"VmData:\s*(\d+) kB", status)[1]) * KB
    before = resource.getrlimit(resource.RLIMIT_DATA)
    resource.setrlimit(resource.RLIMIT_DATA, (used + SPARE, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


async def refusal(api, method, path, body=None, **options):
    """Send a request that must be refused, and check that the API still works."""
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
