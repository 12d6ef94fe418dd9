"""The blueprint that tells when an appliance has finished."""

import asyncio
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import (
    async_fire_time_changed,
    async_mock_service,
)

from homeassistant.setup import async_setup_component

BLUEPRINT = "gateway_bridge/appliance_finished.yaml"
SOURCE = Path(__file__).parents[2] / "blueprints" / "automation" / BLUEPRINT


@pytest.mark.parametrize(
    ("minutes", "told"),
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
async def test_programme(hass, tmp_path, freezer, minutes, told):
    async def settle():
        # The automation is still waiting, so Home Assistant is never idle.
        for _ in range(30):
            await asyncio.sleep(0)

    hass.config.config_dir = str(tmp_path)
    target = tmp_path / "blueprints" / "automation" / BLUEPRINT
    target.parent.mkdir(parents=True)
    shutil.copy(SOURCE, target)
    named = {"friendly_name": "Washer"}
    hass.states.async_set("sensor.power", "0", named)
    use = {"path": BLUEPRINT, "input": {"power_sensor": "sensor.power"}}
    assert await async_setup_component(
        hass, "automation", {"automation": {"use_blueprint": use}}
    )
    await hass.async_block_till_done()
    calls = async_mock_service(hass, "persistent_notification", "create")
    for watts, length in minutes:
        hass.states.async_set("sensor.power", str(watts), named)
        await settle()
        freezer.tick(length * 60)
        async_fire_time_changed(hass)
        await settle()
    assert [it.data["message"] for it in calls] == ["Washer has finished."] * told
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, True)
