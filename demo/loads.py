"""Appliances whose power varies, so that the graphs have something to show."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import AsyncExitStack
from itertools import cycle
import random

STEP = 2
"""Seconds between readings."""


def run(
    stack: AsyncExitStack,
    programme: Iterable[tuple[float, int]],
    draw: Callable[[float], Awaitable[None]],
) -> None:
    """Cycle through (watts, seconds) steps, and pass each reading to `draw`."""

    async def repeat() -> None:
        noise = random.Random(0)
        for watts, seconds in cycle(programme):
            for _ in range(seconds // STEP):
                await draw(round(watts * noise.uniform(0.9, 1.1), 1))
                await asyncio.sleep(STEP)

    stack.callback(asyncio.create_task(repeat()).cancel)


def kwh(watts: float) -> float:
    """Return the energy that is used between two readings."""
    return watts * STEP / 3_600_000
