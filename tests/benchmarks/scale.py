"""Set-up time and memory, with 5,000 and with 500 exposed entities."""

from functools import partial
from time import perf_counter

from . import load, rig as rigs
from .contracts import CONTRACTS, serve

MANY = 5000
FEW = 500


async def _time(served, count):
    """Return the milliseconds to set up and to answer the first list request."""
    await served.unload(rigs.switches(count))
    seconds = await served.set_up()
    started = perf_counter()
    load.fetch(served.listing)
    seconds += perf_counter() - started
    served.check(count)
    return seconds * 1000


async def _memory(served, count):
    """Return the kilobytes that the entry holds after one list request."""
    await served.unload(rigs.switches(count))
    await served.rig.read("memory", trace=True)
    await served.set_up()
    served.check(count)
    return await served.rig.read("memory", trace=False) / 1000


async def run(report):
    async with rigs.start(MANY) as rig:
        for name, (title, _) in CONTRACTS.items():
            served = await serve(rig, name, rigs.switches(MANY))
            for work, measure, unit in (
                ("set-up", _time, "ms"),
                ("memory", _memory, "KB"),
            ):
                results = await report.alternate(
                    partial(measure, served, MANY), partial(measure, served, FEW)
                )
                report.ratio(
                    f"{title}: {work}, 5,000 and 500", results, unit, at_most=12
                )
            report.limit(f"{title}: memory per entity", max(results[0]) / MANY, "KB", 5)
            await rig.remove_entry(served.entry_id)
