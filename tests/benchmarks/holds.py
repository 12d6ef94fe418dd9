"""The longest that a list, a bulk write and a save hold the event loop."""

from asyncio import to_thread
from functools import partial
from itertools import count, cycle

from . import load, rig as rigs
from .contracts import CONTRACTS, serve

COUNT = 1000
LIMIT = 50
IZOT_LISTS = (
    "/api/devices/?search=bench&ordering=-name",
    "/api/datapoints/?value=off&max_age=86400",
    "/api/devices/?depth=2",
    "/api/devices/.xml?depth=2",
    "/api/devices/.yaml?depth=2",
    "/api/devices/?format=api&depth=2",
)
NOTE = 2000
"""The length of IzoT's longest note."""
NOTES_AT_ONCE = 100


async def run(report):
    entities = rigs.switches(COUNT)
    async with rigs.start(COUNT) as rig:
        for name, (title, _) in CONTRACTS.items():
            served = await serve(rig, name, entities)
            await _lists(report, served, title)
            if name == "izot":
                await _writes(report, served)
            await rig.remove_entry(served.entry_id)


async def _hold(rig, request):
    """Return the milliseconds of the event loop's longest turn during a request."""
    await rig.read("hold", watch=True)
    await to_thread(load.fetch, request)
    return await rig.read("hold", watch=False) * 1000


async def _lists(report, served, title):
    paths = (served.list_path, *(IZOT_LISTS if served.name == "izot" else ()))
    holds = []
    for _ in range(report.rounds):
        for path in paths:
            await served.unload(rigs.switches(COUNT))
            await served.set_up()
            holds.append(await _hold(served.rig, served.request("GET", path)))
    report.limit(f"{title}: longest hold in an uncached list", max(holds), "ms", LIMIT)


async def _writes(report, served):
    """Write 1,000 datapoints at once, and save a store in which every note is full."""
    caller = await served.scoped("scoped", rigs.switches(COUNT))
    points = [row["id"] for row in caller.get("/api/datapoints/")]
    patch = partial(caller.request, "PATCH", "/api/datapoints/")
    holds = [
        await _hold(served.rig, patch([{"id": p, "value": word} for p in points]))
        for _, word in zip(range(report.rounds), cycle(("on", "off")))
    ]
    report.limit("IzoT: longest hold in a bulk write of 1,000", max(holds), "ms", LIMIT)

    versions = count()

    def annotate(collection, ids):
        note = str(next(versions)).ljust(NOTE, "n")
        edits = [{"id": number, "notes": note} for number in ids]
        return served.request("PATCH", f"/api/{collection}/", edits)

    devices = [row["id"] for row in served.get("/api/devices/")]
    for collection, ids in (("datapoints", points), ("devices", devices)):
        for start in range(0, COUNT, NOTES_AT_ONCE):
            batch = ids[start : start + NOTES_AT_ONCE]
            await to_thread(load.fetch, annotate(collection, batch))
    holds = [
        await _hold(served.rig, annotate("devices", devices[:1]))
        for _ in range(report.rounds)
    ]
    size = max(
        file.stat().st_size
        for file in served.rig.config_dir.glob(f".storage/*.{served.entry_id}")
    )
    work = f"IzoT: longest hold in a save of {size / 1e6:.1f} MB"
    report.limit(work, max(holds), "ms", LIMIT)
