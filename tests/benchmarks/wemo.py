"""A WeMo command's time, against core's integration and with 20 silent plugs."""

import asyncio
from contextlib import AsyncExitStack, suppress
from functools import partial

from tests.e2e.harness import ApiError, wait_until
from tests.simulators.wemo import WemoSimulator

from . import load, rig as rigs

SILENT = 20
COMMANDS = 40


async def _command(rig, entity_id):
    steps = ([request] for request in rig.switching(entity_id))
    return await asyncio.to_thread(load.duration, *steps, count=COMMANDS)


async def connect(rig, plug):
    flow = await rig.config_flow()
    await flow.choose("wemo")
    await flow.submit(host=plug.address)
    await rig.wait_for_entry(flow.entry_id)


async def _with_silent_plugs(rig, plugs):
    """Measure while a command to each silent plug is waiting for its answer."""
    entity_ids = [f"switch.{plug.name}" for plug in plugs]

    async def toggle_ignoring_errors(entity_id):
        with suppress(ApiError):
            await rig.call("switch.toggle", entity_id=entity_id)

    async def all_asked():
        return all(plug.requests for plug in plugs)

    for plug in plugs:
        plug.silent = True
        plug.requests.clear()
    commands = [
        asyncio.create_task(toggle_ignoring_errors(entity_id))
        for entity_id in entity_ids
    ]
    await wait_until(all_asked, what="a command at each silent plug")
    result = await _command(rig, "switch.ours")
    if any(command.done() for command in commands):
        raise RuntimeError("a command to a silent plug ended before the measurement")
    await asyncio.gather(*commands)
    for plug in plugs:
        plug.silent = False
    for entity_id in entity_ids:
        await wait_until(partial(_is_back, rig, entity_id), what=entity_id, timeout=90)
    return result


async def _is_back(rig, entity_id):
    await rig.call("homeassistant.update_entity", entity_id=entity_id)
    return (await rig.state(entity_id))["state"] != "unavailable"


async def run(report):
    async with AsyncExitStack() as stack:
        ours, theirs, *others = [
            await stack.enter_async_context(WemoSimulator(name=name, serial=f"K{name}"))
            for name in (
                "ours",
                "theirs",
                *(f"other{number}" for number in range(SILENT)),
            )
        ]
        core = f"wemo:\n  discovery: false\n  static: ['{theirs.address}']\n"
        rig = await stack.enter_async_context(rigs.start(configuration=core))
        await rig.wait_for_state("switch.theirs")
        await connect(rig, ours)
        command = partial(_command, rig, "switch.ours")
        results = await report.alternate(
            command, partial(_command, rig, "switch.theirs")
        )
        report.ratio("Command to an Insight", results, "ms", at_most=0.6)
        for plug in others:
            await connect(rig, plug)
        results = await report.alternate(
            partial(_with_silent_plugs, rig, others), command
        )
        report.ratio(
            "Command to a WeMo, 20 silent and none", results, "ms", at_most=1.2
        )
        rig.log.take_problems()  # Errors about the silent plugs are expected.
