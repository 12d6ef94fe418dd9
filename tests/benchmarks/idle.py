"""What 30 idle WeMos cost, against core's integration."""

import asyncio
from contextlib import AsyncExitStack

from tests.e2e.harness import wait_until
from tests.simulators.wemo import WemoSimulator

from . import rig as rigs
from .wemo import connect

PLUGS = 30
MODELS = ("Socket", "Insight", "LightSwitch")
SETTLE = 35
PERIOD = 120
"""Seconds to measure. It holds a whole number of either integration's polls."""


async def _start_plugs(stack, side):
    names = [f"{side}{number}" for number in range(PLUGS)]
    return [
        await stack.enter_async_context(
            WemoSimulator(MODELS[number % len(MODELS)], name=name, serial=f"K{name}")
        )
        for number, name in enumerate(names)
    ]


async def _measure(rig):
    """Return the CPU milliseconds per minute, and the number of threads."""
    before = await rig.read("cpu")
    await asyncio.sleep(PERIOD)
    used = await rig.read("cpu") - before
    return used * 60_000 / PERIOD, await rig.read("threads")


async def run(report):
    """Run both sides at once, each in a Home Assistant of its own."""
    async with AsyncExitStack() as stack:
        our_plugs = await _start_plugs(stack, "ours")
        their_plugs = await _start_plugs(stack, "theirs")
        addresses = [plug.address for plug in their_plugs]
        core = f"wemo:\n  discovery: false\n  static: {addresses}\n"
        theirs = await stack.enter_async_context(rigs.start(configuration=core))
        ours = await stack.enter_async_context(rigs.start())
        for plug in our_plugs:
            await connect(ours, plug)

        async def all_subscribed():
            return all(plug.events.subscriptions for plug in our_plugs + their_plugs)

        await wait_until(all_subscribed, what="the subscriptions", timeout=120)
        await asyncio.sleep(SETTLE)
        cpu, threads = zip(
            *await asyncio.gather(_measure(ours), _measure(theirs)), strict=True
        )
        report.ratio(
            f"CPU per minute, {PLUGS} idle WeMos", ([cpu[0]], [cpu[1]]), "ms", at_most=1
        )
        report.figures(f"Threads, {PLUGS} idle WeMos", *threads)
