"""Helpers that drive the integration as a user would."""

import asyncio
import socket

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import SOURCE_USER
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import issue_registry as ir

PATIENCE = 10


def free_port():
    """Return a loopback port that nothing listens on."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


async def until(condition):
    """Wait for something that travels over a real socket, and return it."""
    for _ in range(PATIENCE * 200):
        if result := condition():
            return result
        await asyncio.sleep(0.005)
    raise AssertionError(f"timed out waiting for: {condition.__code__}")


async def until_state(hass, entity_id, expected):
    """Wait for an entity to have a state, and return it."""
    try:
        await until(
            lambda: (state := hass.states.get(entity_id)) and state.state == expected
        )
    except AssertionError:
        raise AssertionError(
            f"{hass.states.get(entity_id)} is not {expected}"
        ) from None
    return hass.states.get(entity_id)


async def call(hass, action, entity_id=None, *, response=False, context=None, **data):
    """Call an action such as `light.turn_on`; ours need no domain."""
    domain, _, name = action.rpartition(".")
    if entity_id:
        data["entity_id"] = entity_id
    return await hass.services.async_call(
        domain or DOMAIN, name, data, True, context, return_response=response
    )


async def start_flow(hass, choice):
    """Open the set-up flow and choose from its menu."""
    menu = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": SOURCE_USER}
    )
    return await submit(hass, menu, next_step_id=choice)


async def submit(hass, step, **fields):
    """Submit a step of a set-up flow."""
    return await hass.config_entries.flow.async_configure(step["flow_id"], fields)


async def finish_progress(hass, step):
    """Wait for a progress step to end, and return the step after it."""
    if step["type"] is FlowResultType.SHOW_PROGRESS:
        flows, flow_id = hass.config_entries.flow, step["flow_id"]
        await until(lambda: flows.async_get(flow_id)["step_id"] != step["step_id"])
        step = await flows.async_configure(flow_id)
    return step


async def created(hass, step):
    """Return the entry that a flow ended with, once it is set up."""
    assert step["type"] is FlowResultType.CREATE_ENTRY, step
    await hass.async_block_till_done()
    return step["result"]


async def connect_ihost(hass, ihost):
    """Add a simulated iHost, and return its entry once its events are flowing."""
    ihost.auto_confirm = True
    step = await submit(hass, await start_flow(hass, "ihost"), host=ihost.address)
    entry = await created(hass, await finish_progress(hass, step))
    await until(lambda: entry.runtime_data.client.diagnostics()["streaming"])
    return entry


async def connect(hass, system, simulator, **fields):
    """Add a simulated gateway whose flow is one form, and return its entry."""
    step = await start_flow(hass, system)
    return await created(
        hass, await submit(hass, step, host=simulator.address, **fields)
    )


async def serve(hass, contract, **options):
    """Serve an API, and return its entry."""
    step = await submit(hass, await start_flow(hass, "serve"), contract=contract)
    return await created(hass, await submit(hass, step, **options))


def make_older(hass, entry):
    """Give an entry the data of one from before the new entity types."""
    data = dict(entry.data)
    del data["include_new_types"]
    hass.config_entries.async_update_entry(entry, data=data)


async def set_options(hass, entry, **options):
    """Replace an entry's options through its flow, and return the last step."""
    flows = hass.config_entries.options
    step = await flows.async_init(entry.entry_id)
    step = await flows.async_configure(step["flow_id"], options)
    await hass.async_block_till_done()
    return step


async def add_subentry(hass, entry, kind, **fields):
    """Add an account or a key to a served entry, and return the last step."""
    flows = hass.config_entries.subentries
    step = await flows.async_init(
        (entry.entry_id, kind), context={"source": SOURCE_USER}
    )
    step = await flows.async_configure(step["flow_id"], fields)
    await hass.async_block_till_done()
    return step


def issues(hass, translation_key=None):
    """Return the integration's open repairs, or those of one kind."""
    return [
        issue
        for issue in ir.async_get(hass).issues.values()
        if issue.domain == DOMAIN and translation_key in {None, issue.translation_key}
    ]


async def fix_issue(hass, issue):
    """Open a repair and confirm it, and return the last step."""
    flows = repairs_flow_manager(hass)
    step = await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})
    step = await flows.async_configure(step["flow_id"], {})
    await hass.async_block_till_done()
    return step
