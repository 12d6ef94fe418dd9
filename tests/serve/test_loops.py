"""Home Assistant connected to its own served API stays finite."""

from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.helpers import entity_registry as er
from tests.common import (
    call,
    created,
    finish_progress,
    fix_issue,
    issues,
    set_options,
    start_flow,
    submit,
    until,
    until_state,
)

from .common import own_port
from .entities import Switch


async def test_copies_and_own_controls_are_not_served(hass, serve_ihost):
    port, registry = own_port(), er.async_get(hass)
    caller = await serve_ihost(pump := Switch("Pump"), labels=["all"], **port)
    step = await start_flow(hass, "ihost")
    step = await submit(hass, step, host=f"127.0.0.1:{port['port']}")
    await fix_issue(hass, (await until(lambda: issues(hass)))[0])
    entry = await created(hass, await finish_progress(hass, step))
    [copy] = set(hass.states.async_entity_ids("switch")) & {
        it.entity_id
        for it in er.async_entries_for_config_entry(registry, entry.entry_id)
        if not it.entity_category
    }

    for entity_id in list(registry.entities):
        registry.async_update_entity(entity_id, labels={"all"})
    await call(hass, "switch.turn_on", copy)
    await until_state(hass, copy, "on")
    assert pump.commands == ["turn_on"]
    assert list(await caller.devices()) == ["Pump"]

    counter = er.async_entries_for_config_entry(registry, caller.entry.entry_id)[0]
    for entity_id in (copy, counter.entity_id):
        step = await set_options(hass, caller.entry, entities=[entity_id], **port)
        assert step["errors"] == {"entities": "would_loop"}

    options = {"entities": [pump.entity_id, copy], **port}
    hass.config_entries.async_update_entry(caller.entry, options=options)
    assert list(await caller.devices()) == ["Pump"]


async def test_another_installations_entity_is_picked_only_by_name(hass, serve_ihost):
    caller, registry = await serve_ihost(labels=["all"]), er.async_get(hass)
    peer = MockConfigEntry(domain=DOMAIN, data={"system": "ihost", "peer": "other"})
    peer.add_to_hass(hass)
    theirs = registry.async_get_or_create("switch", DOMAIN, "1", config_entry=peer)
    hass.states.async_set(theirs.entity_id, "on")

    registry.async_update_entity(theirs.entity_id, labels={"all"})
    assert await caller.devices() == {}
    await set_options(hass, caller.entry, entities=[theirs.entity_id])
    assert len(await caller.devices()) == 1
