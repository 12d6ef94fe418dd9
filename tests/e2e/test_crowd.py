"""More silent connections than a real Home Assistant has open files."""

import asyncio
from contextlib import ExitStack
import resource
import socket
import sys

import pytest

from .harness.process import free_port

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")

OPEN_FILES = 512
"""Lower than the usual 2,048, so that the test itself needs fewer than 1,024."""


async def test_silent_connections_leave_home_assistant_running(hass):
    port = free_port()
    await hass.serve("gem", entities=["sensor.pump"], port=port)
    resource.prlimit(hass.process.pid, resource.RLIMIT_NOFILE, (OPEN_FILES, OPEN_FILES))

    def connect(stack):
        for number in range(OPEN_FILES + 100):
            source = f"127.0.1.{1 + number % 8}", 0
            stack.enter_context(
                socket.create_connection(("127.0.0.1", port), 5, source)
            )

    with ExitStack() as stack:
        await asyncio.to_thread(connect, stack)
        async with hass.session.get(f"http://127.0.0.1:{port}/api/health") as reply:
            assert await reply.json() == {"ok": True}
        assert hass.log.path.read_text().count("has too many connections") == 1
