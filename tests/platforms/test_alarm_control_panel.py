"""The iHost's security modes."""

import pytest

from homeassistant.exceptions import HomeAssistantError, ServiceNotSupported
from tests.common import call, until_state
from tests.serve.common import complaints
from tests.systems.ihost.connect.common import connect, poll

PANEL = "alarm_control_panel.ihost_security"


@pytest.mark.parametrize("version", [1, 2])
async def test_each_action_sets_the_matching_security_mode(hass, ihost, version):
    ihost.version = version
    await connect(hass, ihost)
    for action, mode, state in (
        ("arm_home", "home_mode", "armed_home"),
        ("arm_away", "away_mode", "armed_away"),
        ("arm_night", "sleep_mode", "armed_night"),
        ("disarm", None, "disarmed"),
    ):
        await call(hass, f"alarm_control_panel.alarm_{action}", PANEL)
        assert (ihost.armed, hass.states.get(PANEL).state) == (mode, state)
    assert ihost.alarms_cancelled == 1


@pytest.mark.parametrize("version", [1, 2])
async def test_arming_in_the_console_updates_the_panel(hass, ihost, version):
    ihost.version = version
    entry = await connect(hass, ihost)
    await ihost.arm("away_mode")
    if version == 1:
        await poll(entry)
    await until_state(hass, PANEL, "armed_away")


async def test_panel_appears_once_the_firmware_has_security(hass, ihost, caplog):
    ihost.has_security = False
    entry = await connect(hass, ihost)
    assert hass.states.async_all("alarm_control_panel") == []
    ihost.has_security = True
    await poll(entry)
    await until_state(hass, PANEL, "disarmed")
    assert complaints(caplog) == []


async def test_missing_mode_is_refused_and_unrecognised_mode_is_unknown(hass, ihost):
    ihost.security_modes = {1: "home_mode", 7: "holiday"}
    await connect(hass, ihost)
    with pytest.raises(ServiceNotSupported):
        await call(hass, "alarm_control_panel.alarm_arm_away", PANEL)
    await ihost.arm("holiday")
    await until_state(hass, PANEL, "unknown")


async def test_state_is_unknown_only_after_two_failed_polls(hass, ihost):
    ihost.armed = "home_mode"
    entry = await connect(hass, ihost)
    seen = []
    for fails in (True, False, True, True, False):
        if fails:
            ihost.fail_next(500, suffix="/security")
        await poll(entry)
        seen.append(hass.states.get(PANEL).state)
    assert seen == [*["armed_home"] * 3, "unknown", "armed_home"]


async def test_a_mode_known_to_be_stale_is_not_shown(hass, ihost):
    await connect(hass, ihost)
    ihost.fail_next(500, suffix="/security")
    await ihost.arm("away_mode")
    await until_state(hass, PANEL, "unknown")


async def test_refused_command_raises_and_keeps_the_state(hass, ihost):
    await connect(hass, ihost)
    ihost.fail_next(500, method="PUT")
    with pytest.raises(HomeAssistantError):
        await call(hass, "alarm_control_panel.alarm_arm_away", PANEL)
    assert hass.states.get(PANEL).state == "disarmed"
