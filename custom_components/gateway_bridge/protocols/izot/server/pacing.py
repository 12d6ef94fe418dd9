"""Sharing the event loop during long work that would otherwise never wait."""

import asyncio
from time import perf_counter

SLICE = 0.005


class Pacer:
    """Lets everything else run once in each slice of time."""

    def __init__(self) -> None:
        """Start the first slice."""
        self._due = perf_counter() + SLICE

    async def breathe(self) -> None:
        """Give way if the slice is used up. Anything may have changed afterwards."""
        if perf_counter() >= self._due:
            await asyncio.sleep(0)
            self._due = perf_counter() + SLICE
