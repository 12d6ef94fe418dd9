"""Helpers for tests that have an iHost connected."""

import asyncio

from custom_components.gateway_bridge.protocols.ihost.publishing import publisher
from homeassistant.config_entries import SOURCE_REAUTH
from homeassistant.helpers import entity_registry as er
from tests.common import connect_ihost, until

RED = {"color_mode": "rgb", "rgb_color": (255, 0, 0)}
WHITE = {"color_mode": "color_temp", "color_temp_kelvin": 2700}
IS_WHITE = {"color-temperature": {"colorTemperature": 0}}


async def connect(hass, ihost, *wanted):
    """Connect an iHost with only these devices: default serial numbers or rows."""
    household = ihost.devices
    ihost.devices = {}
    for item in wanted:
        await ihost.add_device(household[item] if isinstance(item, str) else item)
    return await connect_ihost(hass, ihost)


def is_streaming(entry):
    """Tell whether an entry has read the list and is following events."""
    return entry.runtime_data.client.diagnostics()["streaming"]


async def poll(entry):
    """Run the poll that normally happens every 30 seconds."""
    await entry.runtime_data.async_refresh()


async def reload(hass, entry):
    """Reload an entry, and wait until its event stream is open."""
    assert await hass.config_entries.async_reload(entry.entry_id)
    await until(lambda: is_streaming(entry))


async def until_attributes(hass, entity_id, **expected):
    """Wait for an entity to have these attributes, and return its state."""
    await until(
        lambda: expected.items() <= hass.states.get(entity_id).attributes.items()
    )
    return hass.states.get(entity_id)


async def until_reauth(hass, entry):
    """Wait for a reauthentication flow, and return it."""
    flows = await until(
        lambda: list(entry.async_get_active_flows(hass, {SOURCE_REAUTH}))
    )
    return flows[0]


async def until_published(hass):
    """Wait until publishing has nothing more to do."""
    await hass.async_block_till_done()
    await asyncio.sleep(0)
    await until(
        lambda: (
            not any(
                task.get_name().endswith(publisher.TASK_NAME)
                for task in asyncio.all_tasks()
            )
        )
    )


async def take_reports(hass, ihost):
    """Return a summary of each report that the iHost received since the last call."""
    await until_published(hass)
    assert ihost.events_refused == []
    payloads = [event["payload"] for event in ihost.events_received]
    ihost.events_received.clear()
    return [
        f"register {payload['endpoints'][0]['name']}"
        if "endpoints" in payload
        else payload.get("state") or ("online" if payload["online"] else "offline")
        for payload in payloads
    ]


def commands(ihost):
    """Return the state of each command that the gateway has received."""
    return [
        request.json["state"]
        for request in ihost.received("PUT")
        if "state" in request.json
    ]


def rows(hass, entry):
    """Return the entity registry's rows for an entry."""
    return er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)


def show_lamp(hass, state, **attributes):
    """Set the state of a lamp that supports colour temperature and RGB."""
    modes = {"supported_color_modes": ["color_temp", "rgb"]}
    hass.states.async_set("light.lamp", state, modes | attributes)
