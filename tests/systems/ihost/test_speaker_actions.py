"""The actions that play an iHost's sounds."""

import pytest
import voluptuous as vol

from homeassistant.exceptions import HomeAssistantError
from tests.common import call
from tests.simulators.ihost.checks import BEEPS, SOUNDS
from tests.systems.ihost.connect.common import connect

SIREN = "siren.ihost_speaker"


async def test_every_sound_and_beep_can_be_played(hass, ihost):
    await connect(hass, ihost)
    for sound in SOUNDS:
        await call(hass, "play_sound", SIREN, sound=sound)
    for beep in BEEPS:
        await call(hass, "play_beep", SIREN, beep=beep)
    assert [sound["name"] for sound in ihost.played] == SOUNDS + BEEPS


async def test_fields_are_converted_and_have_defaults(hass, ihost):
    await connect(hass, ihost)
    await call(hass, "play_sound", SIREN, sound="doorbell1", volume="80", duration=3.0)
    await call(hass, "play_beep", SIREN, beep="system Armed")
    assert ihost.played == [
        {"type": "play_sound", "name": "doorbell1", "volume": 80, "countdown": 3},
        {"type": "play_beep", "name": "systemArmed", "volume": 50},
    ]


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("play_sound", {}),
        ("play_sound", {"sound": "doorbell6"}),
        ("play_sound", {"sound": ["alert1"]}),
        ("play_sound", {"sound": "alert1", "volume": 101}),
        ("play_sound", {"sound": "alert1", "volume": float("inf")}),
        ("play_sound", {"sound": "alert1", "duration": 1800}),
        ("play_beep", {"beep": "alert1"}),
        ("play_beep", {"beep": "bootComplete", "volume": "loud"}),
    ],
)
async def test_bad_input_plays_nothing(hass, ihost, action, data):
    await connect(hass, ihost)
    with pytest.raises(vol.Invalid):
        await call(hass, action, SIREN, **data)
    assert not ihost.played


async def test_a_refusal_is_raised_and_the_siren_stays_off(hass, ihost):
    await connect(hass, ihost)
    ihost.fail_next(500, "speaker busy", method="POST")
    with pytest.raises(HomeAssistantError, match="speaker busy"):
        await call(hass, "play_sound", SIREN, sound="alert1")
    assert hass.states.get(SIREN).state == "off"
