"""The blueprint that rings a doorbell on the iHost's speaker."""

from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.setup import async_setup_component
from tests.common import call, until
from tests.systems.ihost.connect.common import connect

BLUEPRINT = "gateway_bridge/doorbell.yaml"
SOURCE = Path(__file__).parents[2] / "blueprints" / "automation" / BLUEPRINT
EARLIER = "2026-01-01T10:00:00.000+00:00"
NOW = "2026-01-01T11:00:00.000+00:00"


@pytest.mark.parametrize(
    ("button", "quiet", "presses"),
    [
        ("event.bell", ["unknown"], [EARLIER, NOW]),
        ("event.bell", [EARLIER, "unavailable", EARLIER, None, EARLIER], [NOW]),
        ("binary_sensor.bell", ["unknown", "on", "unavailable", "on", "off"], ["on"]),
    ],
)
async def test_rings_once_and_only_for_a_real_press(
    hass, ihost, tmp_path, button, quiet, presses
):
    await connect(hass, ihost)
    hass.config.config_dir = str(tmp_path)
    target = tmp_path / "blueprints" / "automation" / BLUEPRINT
    target.parent.mkdir(parents=True)
    shutil.copy(SOURCE, target)
    given = {"button": button, "speaker": "siren.ihost_speaker", "sound": "doorbell3"}
    config = {"automation": {"use_blueprint": {"path": BLUEPRINT, "input": given}}}
    assert await async_setup_component(hass, "automation", config)
    await hass.async_block_till_done()
    runs = async_capture_events(hass, "automation_triggered")

    for state in quiet:
        if state is None:
            hass.states.async_remove(button)
        else:
            hass.states.async_set(button, state)
        await hass.async_block_till_done()
    assert runs == []
    for state in presses:
        hass.states.async_set(button, state)
        await until(lambda: ihost.played)
    await call(hass, "automation.turn_off", "all")
    assert len(runs) == 1
    assert ihost.played == [
        {"type": "play_sound", "name": "doorbell3", "volume": 70, "countdown": 5}
    ]
