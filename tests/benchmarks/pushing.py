"""The CPU time of one event from a connected iHost, with 1,000 and 100 devices."""

from contextlib import AsyncExitStack
from functools import partial
from itertools import count

from tests.e2e.harness import wait_until
from tests.simulators.ihost import IHostSimulator

from . import rig as rigs

EVENTS = 1000


def _plug(number):
    return {
        "serial_number": f"plug-{number}",
        "name": f"Plug {number}",
        "display_category": "plug",
        "capabilities": [
            {"capability": "power", "permission": "readWrite"},
            {"capability": "electric-power", "permission": "read"},
        ],
        "state": {
            "power": {"powerState": "on"},
            "electric-power": {"electric-power": 0},
        },
        "online": True,
    }


async def _connect(stack, devices):
    plugs = [_plug(number) for number in range(devices)]
    ihost = await stack.enter_async_context(IHostSimulator(devices=plugs))
    ihost.auto_confirm = True
    rig = await stack.enter_async_context(rigs.start())
    flow = await rig.config_flow()
    await flow.choose("ihost")
    await flow.submit(host=ihost.address)
    await rig.wait_for_entry((await flow.wait(120)).entry_id)

    async def streams():
        return ihost.streams

    await wait_until(streams, what="the event stream")
    return partial(_round, rig, ihost, count(1))


async def _round(rig, ihost, watts):
    """Return the microseconds of CPU per event. The devices report in turn."""
    before = await rig.read("cpu")
    for event in range(EVENTS):
        number = event % len(ihost.devices)
        value = next(watts)
        state = {"electric-power": {"electric-power": value * 100}}
        await ihost.report(f"plug-{number}", state)
    await rig.wait_for_state(f"sensor.plug_{number}_power", f"{value}.0")
    return (await rig.read("cpu") - before) * 1e6 / EVENTS


async def run(report):
    async with AsyncExitStack() as stack:
        results = await report.alternate(
            await _connect(stack, 1000), await _connect(stack, 100)
        )
    report.ratio("Pushed iHost event: CPU, 1,000 and 100", results, "µs", at_most=1.3)
