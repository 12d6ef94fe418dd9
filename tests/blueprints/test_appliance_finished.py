"""The blueprint that notifies when an appliance has finished."""

import asyncio
from pathlib import Path
import shutil
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    MockEntity,
    MockEntityPlatform,
    async_fire_time_changed,
    async_mock_service,
)

from homeassistant.core import CoreState
from homeassistant.setup import async_setup_component
from tests.common import call

BLUEPRINT = "gateway_bridge/appliance_finished.yaml"
SOURCE = Path(__file__).parents[2] / "blueprints" / "automation" / BLUEPRINT
POWER = "sensor.washer_power"
THRESHOLD = "number.washer_threshold"
FINISHED = "Washer has finished."


async def run_pending_tasks():
    # The automation is still waiting, so Home Assistant is never idle.
    for _ in range(30):
        await asyncio.sleep(0)


class Washer:
    """A plug's entities, and the automation that watches them."""

    def __init__(self, hass, freezer):
        self.hass = hass
        self.freezer = freezer
        self.calls = async_mock_service(hass, "persistent_notification", "create")

    @property
    def messages(self):
        return [call.data["message"] for call in self.calls]

    async def add_plug(self, integration):
        """Put the sensor and a number in watts on one device of an integration."""
        entry = MockConfigEntry(domain=integration)
        entry.add_to_hass(self.hass)
        device = {"identifiers": {(integration, "washer")}, "name": "Washer"}
        for entity_id in (POWER, THRESHOLD):
            platform = MockEntityPlatform(
                self.hass, domain=entity_id.split(".")[0], platform_name=integration
            )
            platform.config_entry = entry
            entity = MockEntity(
                entity_id=entity_id,
                unique_id=entity_id,
                device_info=device,
                should_poll=False,
            )
            await platform.async_add_entities([entity])

    def set(self, entity_id, watts):
        attributes = {"friendly_name": "Washer", "device_class": "power"}
        self.hass.states.async_set(entity_id, str(watts), attributes)

    async def save(self, **inputs):
        """Load the automation, as the editor does."""
        use = {"path": BLUEPRINT, "input": {"power_sensor": POWER} | inputs}
        config = {"automation": {"use_blueprint": use}}
        with patch("homeassistant.config.load_yaml_config_file", return_value=config):
            await self.hass.services.async_call("automation", "reload", blocking=True)
        await run_pending_tasks()

    async def run(self, minutes):
        for watts, length in minutes:
            self.set(POWER, watts)
            await run_pending_tasks()
            self.freezer.tick(length * 60)
            async_fire_time_changed(self.hass)
            await run_pending_tasks()


@pytest.fixture
async def washer(hass, tmp_path, freezer):
    hass.config.config_dir = str(tmp_path)
    target = tmp_path / "blueprints" / "automation" / BLUEPRINT
    target.parent.mkdir(parents=True)
    shutil.copy(SOURCE, target)
    assert await async_setup_component(hass, "automation", {})
    yield Washer(hass, freezer)
    await call(hass, "automation.turn_off", "all")


@pytest.mark.parametrize(
    ("minutes", "count"),
    [
        ([(2000, 2), (1, 4), (0, 10)], 1),
        ([(2000, 2), (1, 2), (300, 2), (1, 2)], 0),
        ([(2000, 2), (1, 2), (300, 2), (8, 4)], 1),
        ([(2000, 0.5), (1, 10)], 0),
        ([(2000, 2), ("unavailable", 10), (2000, 2)], 0),
        ([(2000, 2), ("unavailable", 10), (1, 4)], 1),
        ([("unavailable", 10), (1, 10)], 0),
        ([(2000, 2), (1, 4)] * 2, 2),
    ],
)
async def test_each_finished_run_notifies_once(washer, minutes, count):
    washer.set(POWER, 0)
    await washer.save()
    await washer.run(minutes)
    assert washer.messages == [FINISHED] * count


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(
    ("minutes", "count"),
    [
        ([(2000, 2), (1, 4), (0, 10)], 1),
        ([(2000, 0.5), (1, 2), (1, 10)], 0),
        ([(2000, 0.5), (1, 0.1), (2000, 2), (1, 4)], 1),
        ([(1, 2), (0, 10)], 0),
        ([("unavailable", 2), (1, 10)], 0),
    ],
)
async def test_run_under_way_at_a_save_or_restart_is_noticed(
    hass, washer, restart, minutes, count
):
    washer.set(POWER, minutes[0][0])
    if restart:
        hass.set_state(CoreState.not_running)
    await washer.save()
    if restart:
        await hass.async_start()
        await run_pending_tasks()
    await washer.run(minutes)
    assert washer.messages == [FINISHED] * count


async def test_saving_other_automations_does_not_notify_twice(washer):
    washer.set(POWER, 0)
    await washer.save()
    for step in ((2000, 0.5), (2000, 2), (1, 2), (1, 2), (1, 10)):
        await washer.run([step])
        await washer.save()
    assert washer.messages == [FINISHED]


@pytest.mark.parametrize(
    ("integration", "own", "inputs", "quiet", "count"),
    [
        ("gateway_bridge", 20, {}, 15, 1),
        ("gateway_bridge", 2, {}, 5, 0),
        ("gateway_bridge", "unavailable", {}, 5, 1),
        ("gateway_bridge", 20, {"threshold": 8}, 15, 0),
        ("gateway_bridge", 20, {"threshold": 0}, 1, 0),
        ("overload_guard", 3000, {}, 5, 1),
    ],
)
async def test_threshold_is_the_plugs_own_unless_given(
    washer, integration, own, inputs, quiet, count
):
    await washer.add_plug(integration)
    washer.set(THRESHOLD, own)
    washer.set(POWER, 0)
    await washer.save(**inputs)
    await washer.run([(2000, 2), (quiet, 4)])
    assert washer.messages == [FINISHED] * count


async def test_threshold_change_applies_during_a_run(washer):
    await washer.add_plug("gateway_bridge")
    washer.set(THRESHOLD, 8)
    washer.set(POWER, 0)
    await washer.save()
    await washer.run([(2000, 2), (15, 10)])
    assert washer.messages == []
    washer.set(THRESHOLD, 20)
    await washer.run([(15, 4)])
    assert washer.messages == [FINISHED]
