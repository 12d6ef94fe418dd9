"""What 30 idle WeMos cost against core's integration, and what an unused API costs."""

import asyncio
from contextlib import AsyncExitStack

from tests.e2e.harness import wait_until
from tests.simulators.wemo import WemoSimulator

from . import rig as rigs
from .wemo import connect

PLUGS = 30
MODELS = ("Socket", "Insight", "LightSwitch")
SWITCHES = 1000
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
    """Return the CPU milliseconds per minute, the megabytes and the number of threads."""
    before = await rig.read("cpu")
    await asyncio.sleep(PERIOD)
    used = await rig.read("cpu") - before
    megabytes = await rig.read("resident") / 1e6
    return used * 60_000 / PERIOD, megabytes, await rig.read("threads")


async def _compare(report, work, ours, theirs, *, at_most=None):
    await asyncio.sleep(SETTLE)
    cpu, memory, threads = zip(
        *await asyncio.gather(_measure(ours), _measure(theirs)), strict=True
    )
    report.ratio(f"CPU per minute, {work}", ([cpu[0]], [cpu[1]]), "ms", at_most=at_most)
    report.ratio(f"Memory, {work}", ([memory[0]], [memory[1]]), "MB")
    report.figures(f"Threads, {work}", *threads)


async def _wemos(report):
    async with AsyncExitStack() as stack:
        our_plugs = await _start_plugs(stack, "ours")
        their_plugs = await _start_plugs(stack, "theirs")
        plugs = our_plugs + their_plugs
        addresses = [plug.address for plug in their_plugs]
        core = f"wemo:\n  discovery: false\n  static: {addresses}\n"
        theirs = await stack.enter_async_context(rigs.start(configuration=core))
        ours = await stack.enter_async_context(rigs.start())
        for plug in our_plugs:
            await connect(ours, plug)
        await asyncio.gather(ours.stop(), theirs.stop())
        for plug in plugs:
            plug.events.subscriptions.clear()
        await asyncio.gather(ours.start(), theirs.start())

        async def all_subscribed():
            return all(plug.events.subscriptions for plug in plugs)

        await wait_until(all_subscribed, what="the subscriptions", timeout=120)
        await _compare(report, f"{PLUGS} idle WeMos", ours, theirs, at_most=1)


async def _served(report):
    async with rigs.start(SWITCHES) as ours, rigs.start(SWITCHES) as without:
        entry_id = await ours.serve("ihost", entities=rigs.switches(SWITCHES))
        await asyncio.gather(ours.restart(), without.restart())
        await ours.wait_for_entry(entry_id)
        await _compare(report, "an API with no caller, and none", ours, without)


async def run(report):
    """Run both sides at once, each in a Home Assistant of its own.

    Each is restarted first, which frees the memory that compiling and the flows took.
    """
    with rigs.cached_bytecode():
        await _wemos(report)
        await _served(report)
