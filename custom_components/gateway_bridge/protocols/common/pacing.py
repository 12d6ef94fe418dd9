"""Yielding to the event loop during long work that would otherwise block it."""

import asyncio
from time import perf_counter

SLICE = 0.005


class Pacer:
    """Lets other tasks run after every `SLICE` seconds of work."""

    def __init__(self) -> None:
        """Start the first slice."""
        self._due = perf_counter() + SLICE

    async def breathe(self) -> None:
        """Yield if the time slice is used up. Other tasks may then change any state."""
        if perf_counter() >= self._due:
            await asyncio.sleep(0)
            self._due = perf_counter() + SLICE
