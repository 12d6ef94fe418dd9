"""Connecting Home Assistant to its own served API does not copy entities forever."""

from functools import partial

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.protocols.ihost import api
from homeassistant.core import callback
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
from tests.serve.common import IHOST_PREFIX, complaints, own_port
from tests.serve.entities import Switch
from tests.simulators.addon import AddOn
from tests.systems.ihost.connect.common import (
    connect,
    is_streaming,
    reload,
    rows,
    until_published,
)


@pytest.fixture(autouse=True)
def _fast_link_polling(monkeypatch):
    monkeypatch.setattr(api, "LINK_POLL", 0.01)


async def connect_to_itself(hass, port):
    step = await start_flow(hass, "ihost")
    step = await submit(hass, step, host=f"127.0.0.1:{port['port']}")
    await fix_issue(hass, (await until(lambda: issues(hass)))[0])
    entry = await created(hass, await finish_progress(hass, step))
    await until(lambda: is_streaming(entry))
    return entry


async def test_publishing_to_its_own_api_makes_no_copies_of_copies(
    hass, serve_ihost, caplog
):
    port = own_port()
    registry = er.async_get(hass)

    @callback
    def label(event):
        if event.data["action"] == "create":
            entity_id = event.data["entity_id"]
            hass.loop.call_soon(
                partial(registry.async_update_entity, entity_id, labels={"all"})
            )

    def switches():
        return {
            row.entity_id: row.config_entry_id
            for row in registry.entities.values()
            if row.domain == "switch" and not row.entity_category
        }

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, label)
    caller = await serve_ihost(pump := Switch("Pump"), labels=["all"], **port)
    await hass.config.async_update(internal_url=str(caller.session.make_url("")))
    entry = await connect_to_itself(hass, port)
    await set_options(hass, entry, publish_labels=["all"])
    # The pump, its copy from the connection, and its copy from being published.
    await until(lambda: len(switches()) == 3)
    await until_published(hass)
    before = set(registry.entities)

    for entity_id in switches():
        for state in ("on", "off"):
            await call(hass, f"switch.turn_{state}", entity_id)
            for other in switches():
                await until_state(hass, other, state)
    assert pump.commands == ["turn_on", "turn_off"] * 3

    await reload(hass, entry)
    await until_published(hass)
    assert set(registry.entities) == before
    assert all(row.labels == {"all"} for row in registry.entities.values())
    assert len((await caller.request("GET", "devices"))["data"]["device_list"]) == 2

    await hass.config_entries.async_remove(entry.entry_id)
    await hass.async_block_till_done()
    assert list(switches()) == [pump.entity_id]
    assert complaints(caplog) == []


async def test_external_device_can_only_be_published_to_another_gateway(
    hass, serve_ihost, ihost
):
    port = own_port()
    caller = await serve_ihost(**port)
    async with AddOn() as addon:
        addon.attach(caller.session, IHOST_PREFIX, caller.token)
        await addon.register(addon.endpoint())
        await until(lambda: hass.states.get("switch.kettle"))
    itself = await connect_to_itself(hass, port)
    other = await connect(hass, ihost)
    control = rows(hass, caller.entry)[0].entity_id

    for entry, entity_id in ((itself, "switch.kettle"), (other, control)):
        step = await set_options(hass, entry, publish_entities=[entity_id])
        assert step["errors"] == {"publish_entities": "would_loop"}
    await set_options(hass, other, publish_entities=["switch.kettle"])
    await until_published(hass)
    assert list(ihost.third_party()) == ["Kettle"]


async def test_copies_and_own_controls_are_not_served(hass, serve_ihost):
    port = own_port()
    registry = er.async_get(hass)
    caller = await serve_ihost(pump := Switch("Pump"), labels=["all"], **port)
    entry = await connect_to_itself(hass, port)
    [copy] = set(hass.states.async_entity_ids("switch")) & {
        row.entity_id
        for row in er.async_entries_for_config_entry(registry, entry.entry_id)
        if not row.entity_category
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


async def test_another_installations_entity_must_be_selected_individually(
    hass, serve_ihost
):
    caller = await serve_ihost(labels=["all"])
    registry = er.async_get(hass)
    peer = MockConfigEntry(domain=DOMAIN, data={"system": "ihost", "peer": "other"})
    peer.add_to_hass(hass)
    remote_switch = registry.async_get_or_create(
        "switch", DOMAIN, "1", config_entry=peer
    )
    hass.states.async_set(remote_switch.entity_id, "on")

    registry.async_update_entity(remote_switch.entity_id, labels={"all"})
    assert await caller.devices() == {}
    await set_options(hass, caller.entry, entities=[remote_switch.entity_id])
    assert len(await caller.devices()) == 1
