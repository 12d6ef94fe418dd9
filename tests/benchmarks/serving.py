"""Lists and commands, compared with Home Assistant's own REST API."""

from asyncio import to_thread
from functools import partial
from statistics import median

from . import load, rig as rigs
from .contracts import CONTRACTS, serve

COUNT = 1000
IZOT_LISTS = (
    "/api/devices/?search=bench&ordering=-name",
    "/api/datapoints/?value=off&max_age=86400",
    "/api/devices/?depth=2",
    "/api/devices/.xml?depth=2",
    "/api/devices/.yaml?depth=2",
    "/api/devices/?format=api&depth=2",
)


def _job(function, *arguments):
    return partial(to_thread, function, *arguments)


async def run(report):
    entities = rigs.switches(COUNT)
    async with rigs.start(COUNT) as rig:
        for name, (title, _) in CONTRACTS.items():
            served = await serve(rig, name, entities)
            await _lists(report, rig, served, title)
            await _commands(report, rig, served, title)
            await _holds(report, rig, served, title)
            await rig.remove_entry(served.entry_id)


async def _lists(report, rig, served, title):
    states = _job(load.rate, rig.own("GET", "/api/states"))
    results = await report.alternate(_job(load.rate, served.listing), states)
    target = 1.15 if served.name == "izot" else 1.4
    report.ratio(f"{title}: list", results, "/s", at_least=target)
    if served.name == "ihost":
        own = load.Request(served.own_port, "GET", served.list_path, served.headers)
        results = await report.alternate(_job(load.rate, own), states)
        report.ratio(f"{title}: list on the own port", results, "/s", at_least=1.8)


async def _commands(report, rig, served, title):
    changes = rig.switching(rigs.switches(1)[0])

    def after_change(listing):
        return 1000 / load.duration(*((change, listing) for change in changes))

    results = await report.alternate(
        _job(after_change, served.listing),
        _job(after_change, rig.own("GET", "/api/states")),
    )
    report.ratio(f"{title}: a change, then the list", results, "/s", at_least=1)
    results = await report.alternate(
        _job(load.duration, *([command] for command in served.commands)),
        _job(load.duration, *([change] for change in changes)),
    )
    report.ratio(f"{title}: command", results, "ms", at_most=1.1)


async def _holds(report, rig, served, title):
    """Report how long an uncached list request can block the event loop."""
    paths = (served.list_path, *(IZOT_LISTS if served.name == "izot" else ()))
    holds = {path: [] for path in paths}
    for _ in range(report.rounds):
        for path in paths:
            await served.unload(rigs.switches(COUNT))
            await served.set_up()
            await rig.read("hold", watch=True)
            await to_thread(load.fetch, served.request("GET", path))
            holds[path].append(await rig.read("hold", watch=False) * 1000)
    longest = max(map(median, holds.values()))
    report.limit(f"{title}: longest block of the event loop", longest, "ms", 50)
