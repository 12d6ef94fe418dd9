"""Polling for something that another process does."""

import asyncio
import time

POLL_INTERVAL = 0.05
TIMEOUT = 30


async def wait_until(read, accept=bool, *, what="a condition", timeout=TIMEOUT):
    """Poll `read()` until `accept()` is true of its value, and return that value."""
    deadline = time.monotonic() + timeout
    while not accept(value := await read()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {timeout} s for {what}; last saw {value!r}")
        await asyncio.sleep(POLL_INTERVAL)
    return value
