"""Exposure is updated when a device class or an origin becomes known later."""

import pytest

from custom_components.gateway_bridge.const import CONF_PEER
from custom_components.gateway_bridge.exposure.installation import async_installation
from homeassistant.core_config import DATA_CUSTOMIZE
from homeassistant.helpers import area_registry as ar, entity_registry as er
from homeassistant.helpers.entity_values import EntityValues
from tests.common import connect, connect_ihost, serve, set_options, until
from tests.serve.entities import Cover
from tests.simulators.ihost import IHostSimulator
from tests.simulators.open_wemo import OpenWemoSimulator

DOOR = "cover.door"
FEATURES = {"supported_features": 15, "current_position": 0}


@pytest.fixture(autouse=True)
def door(hass):
    """Register a cover that has no class and no state, in an area and with a label."""
    ar.async_get(hass).async_create("Yard")
    registry = er.async_get(hass)
    registry.async_get_or_create("cover", "fake", "1", suggested_object_id="door")
    registry.async_update_entity(DOOR, area_id="yard", labels={"panel"})


async def exposed(hass, entry):
    await hass.async_block_till_done()
    return list(entry.runtime_data.client.diagnostics()["exposed"].values())


def report(hass, device_class=None):
    attributes = {"device_class": device_class} if device_class else {}
    hass.states.async_set(DOOR, "closed", FEATURES | attributes)


@pytest.mark.parametrize("api", ["ihost", "gem", "izot"])
@pytest.mark.parametrize("selection", [{"areas": ["yard"]}, {"labels": ["panel"]}])
async def test_exposure_follows_the_class_in_the_state(hass, api, selection):
    entry = await serve(hass, api, **selection)
    for device_class, expected in (
        ("garage", []),
        ("blind", [DOOR]),
        ("gate", []),
        (None, [DOOR]),
    ):
        report(hass, device_class)
        assert await exposed(hass, entry) == expected, device_class


async def test_garage_door_stays_unexposed_while_unavailable(hass):
    report(hass, "garage")
    entry = await serve(hass, "ihost", areas=["yard"])
    hass.states.async_set(DOOR, "unavailable", FEATURES)
    er.async_get(hass).async_update_entity(DOOR, name="Big door")
    assert await exposed(hass, entry) == []

    await set_options(hass, entry, areas=["yard"], entities=[DOOR])
    assert await exposed(hass, entry) == [DOOR]


async def test_customised_garage_door_is_unexposed_before_it_has_loaded(hass):
    hass.data[DATA_CUSTOMIZE] = EntityValues({DOOR: {"device_class": "garage"}})
    hass.states.async_set(DOOR, "unavailable", FEATURES | {"restored": True})
    assert await exposed(hass, await serve(hass, "ihost", areas=["yard"])) == []


async def test_caller_cannot_open_a_door_whose_class_came_late(hass, serve_ihost):
    caller = await serve_ihost(cover := Cover("Shed"), entities=[], areas=["yard"])
    er.async_get(hass).async_update_entity(cover.entity_id, area_id="yard")
    serial = await caller.serial("Shed")

    cover.report(extra_state_attributes={"device_class": "garage"})

    body = {"state": {"motor-control": {"motorControl": "open"}}}
    assert await caller.error("PUT", f"devices/{serial}", body)
    assert (cover.commands, await caller.devices()) == ([], {})


async def test_cover_is_unpublished_when_it_becomes_a_garage_door(hass, socket_enabled):
    async with IHostSimulator() as ihost:
        entry = await connect_ihost(hass, ihost)
        before = set(ihost.devices)
        report(hass)
        await set_options(hass, entry, publish_areas=["yard"])
        await until(lambda: set(ihost.devices) > before)
        report(hass, "garage")
        await until(lambda: set(ihost.devices) == before)
        await hass.config_entries.async_unload(entry.entry_id)


@pytest.mark.parametrize("is_own", [False, True])
async def test_entities_are_unexposed_when_their_gateway_is_a_gateway_bridge(
    hass, socket_enabled, is_own
):
    lamp = "switch.floor_lamp"
    async with OpenWemoSimulator() as bridge:
        source = await connect(hass, "open_wemo", bridge)
        er.async_get(hass).async_update_entity(lamp, labels={"shared"})
        selection = {"entities": [lamp]} if is_own else {"labels": ["shared"]}
        entry = await serve(hass, "gem", **selection)
        peer = await async_installation(hass) if is_own else "another"
        for value, expected in ((peer, []), (None, [lamp])):
            data = source.data | {CONF_PEER: value}
            hass.config_entries.async_update_entry(source, data=data)
            assert await exposed(hass, entry) == expected
        await hass.config_entries.async_unload(source.entry_id)
