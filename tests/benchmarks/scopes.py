"""Lists and commands of 50 callers with different scopes, against an unscoped caller."""

from asyncio import to_thread
from functools import partial

from . import load, rig as rigs
from .contracts import CONTRACTS, serve

COUNT = 1000
SCOPES = 50
MAX_CACHE_MB = 100


async def run(report):
    entities = rigs.switches(COUNT)
    async with rigs.start(COUNT) as rig:
        for name, (title, _) in CONTRACTS.items():
            served = await serve(rig, name, entities)
            # Each scope lacks one other switch. The lists are then as long as the
            # unscoped one, and together they fill the cache.
            callers = [
                await served.scoped(f"scope{number}", _without(entities, number))
                for number in range(1, SCOPES + 1)
            ]
            await _cache(report, rig, callers, title)
            await _compare(
                report,
                f"{title}: scoped list",
                [caller.listing for caller in callers],
                [served.listing],
            )
            await _compare(
                report,
                f"{title}: scoped command",
                [command for caller in callers for command in caller.commands],
                served.commands,
            )
            await rig.remove_entry(served.entry_id)


def _without(entities, number):
    return entities[:number] + entities[number + 1 :]


async def _cache(report, rig, callers, title):
    """Report the memory that the callers' first lists leave, and check the lists."""
    await rig.read("memory", trace=True)
    for number, caller in enumerate(callers, 1):
        body = await to_thread(load.fetch, caller.listing)
        if f'"Bench {number}"'.encode() in body or b'"Bench 0"' not in body:
            raise RuntimeError(f"{title} does not apply scope {number}: {body[:200]}")
    held = await rig.read("memory", trace=False) / 1e6
    report.limit(f"{title}: cached lists of {SCOPES} scopes", held, "MB", MAX_CACHE_MB)


async def _compare(report, work, scoped, unscoped):
    def job(requests):
        return partial(to_thread, load.duration, *([request] for request in requests))

    results = await report.alternate(job(scoped), job(unscoped))
    report.ratio(work, results, "ms", at_most=1.1)
