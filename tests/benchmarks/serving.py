"""A scoped caller's lists and commands, beside a bare view and Home Assistant's own API."""

from asyncio import to_thread
from functools import partial

from . import load, rig as rigs
from .contracts import CONTRACTS, serve

COUNT = 1000
GZIP = ("Accept-Encoding", "gzip")


def _job(function, *arguments):
    return partial(to_thread, function, *arguments)


async def run(report, *, imported=False):
    entities = rigs.switches(COUNT)
    async with rigs.start(COUNT) as rig:
        for name, (title, _) in CONTRACTS.items():
            served = await serve(rig, name, entities, imported=imported)
            caller = await served.scoped("scoped", entities)
            caller.check(COUNT)
            label = f"{title}, imported ids" if imported else title
            await _lists(report, rig, caller, label)
            await _commands(report, rig, caller, label)
            await rig.remove_entry(served.entry_id)


async def run_imported(report):
    await run(report, imported=True)


async def _lists(report, rig, caller, title):
    async def compare(work, ours, theirs, target):
        results = await report.alternate(_job(load.rate, ours), _job(load.rate, theirs))
        report.ratio(f"{title}: {work}", results, "/s", at_least=target)

    listing = caller.listing
    states = rig.own("GET", "/api/states")
    own = load.Request(caller.own_port, "GET", caller.list_path, caller.headers)
    bare = rig.bare(listing, load.fetch(listing))
    await compare("list, beside a bare view", listing, bare, 0.9)
    await compare("list, beside /api/states", listing, states, 1.5)
    await compare("list on the own port", own, states, 2.2)
    zipped = [request.with_header(*GZIP) for request in (listing, states)]
    if {load.header(request, "Content-Encoding") for request in zipped} != {"gzip"}:
        raise RuntimeError("a reply is not compressed")
    await compare("list with gzip", *zipped, 3)
    known = listing.with_header("If-None-Match", load.header(listing, "ETag"), 304)
    await compare("unchanged list", known, rig.bare(known, b""), 0.85)


async def _commands(report, rig, caller, title):
    changes = rig.switching(rigs.switches(1)[0])

    def after_change(listing):
        return 1000 / load.duration(*((change, listing) for change in changes))

    states = _job(after_change, rig.own("GET", "/api/states"))
    results = await report.alternate(_job(after_change, caller.listing), states)
    report.ratio(f"{title}: a change, then the list", results, "/s", at_least=1.3)
    # The limit for that row: the same bytes, with nothing to bring up to date.
    bare = rig.bare(caller.listing, load.fetch(caller.listing))
    results = await report.alternate(_job(after_change, bare), states)
    report.ratio(f"{title}: a change, then a bare view", results, "/s")
    results = await report.alternate(
        _job(load.duration, *([command] for command in caller.commands)),
        _job(load.duration, *([change] for change in changes)),
    )
    report.ratio(f"{title}: command", results, "ms", at_most=1.0)
