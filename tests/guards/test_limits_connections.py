"""The limits on the connections to each served API's own port."""

import asyncio
from contextlib import ExitStack
import socket

import pytest

from tests.serve.test_port_limits import is_open

from .limits import needs_linux, tries

pytestmark = needs_linux


@tries(
    "Connections to an own port", "Of those, from one address and not being answered"
)
@pytest.mark.parametrize("name", ["gem"])
@pytest.mark.parametrize(("addresses", "kept"), [(1, 128), (3, 255)])
async def test_api_answers_beside_a_silent_crowd(api, addresses, kept):
    api.base = api.mounts["port"]
    with ExitStack() as stack:
        crowd = []
        for number in range(300):
            source = f"127.0.1.{1 + number % addresses}", 0
            sock = socket.create_connection(("127.0.0.1", api.port), 5, source)
            stack.enter_context(sock).setblocking(False)
            crowd.append(sock)
            await asyncio.sleep(0)
        await api.ok("GET", api.listing)
        assert sum(map(is_open, crowd)) == kept
