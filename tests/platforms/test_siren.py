"""The speaker as a siren."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.util import dt as dt_util
from tests.common import call, set_options, until_state
from tests.systems.ihost.connect.common import connect

SIREN = "siren.ihost_speaker"


async def test_entities(table, snapshot):
    assert table("siren") == snapshot


@pytest.mark.parametrize(
    ("data", "played"),
    [
        ({}, ("alert1", 50, 5)),
        (
            {"tone": "doorbell2", "volume_level": 0.29, "duration": 9},
            ("doorbell2", 29, 9),
        ),
        ({"volume_level": 0}, ("alert1", 0, 5)),
    ],
)
async def test_siren_is_on_for_the_duration_of_the_sound(hass, ihost, data, played):
    await connect(hass, ihost)
    await call(hass, "siren.turn_on", SIREN, **data)
    assert [
        (sound["name"], sound["volume"], sound["countdown"]) for sound in ihost.played
    ] == [played]
    assert hass.states.get(SIREN).state == "on"
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=played[2]))
    await until_state(hass, SIREN, "off")


async def test_option_makes_the_siren_ring_until_it_is_turned_off(hass, ihost):
    entry = await connect(hass, ihost)
    await set_options(hass, entry, ring_until_stopped=True)
    await call(hass, "siren.turn_on", SIREN)
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=6))
    assert hass.states.get(SIREN).state == "on"
    await call(hass, "siren.turn_off", SIREN)
    assert hass.states.get(SIREN).state == "off"

    await call(hass, "siren.turn_on", SIREN, duration=9)
    await set_options(hass, entry, ring_until_stopped=False)
    await call(hass, "siren.turn_on", SIREN)
    assert [sound["countdown"] for sound in ihost.played] == [-1, 0, 9, 5]


async def test_turning_off_plays_silence(hass, ihost):
    await connect(hass, ihost)
    await call(hass, "siren.turn_on", SIREN, duration=600)
    await call(hass, "siren.turn_off", SIREN)
    assert (ihost.played[-1]["volume"], ihost.played[-1]["countdown"]) == (0, 0)
    assert hass.states.get(SIREN).state == "off"


async def test_duration_over_the_limit_is_refused(hass, ihost):
    await connect(hass, ihost)
    with pytest.raises(ServiceValidationError, match="at most 1799"):
        await call(hass, "siren.turn_on", SIREN, duration=1800)
    assert not ihost.played
    assert hass.states.get(SIREN).state == "off"


async def test_gateway_without_sounds_gives_a_translated_error(
    hass, ihost, monkeypatch
):
    entry = await connect(hass, ihost)
    silent_client = SimpleNamespace(devices=entry.runtime_data.client.devices)
    with monkeypatch.context() as patch:
        patch.setattr(entry.runtime_data, "client", silent_client)
        with pytest.raises(HomeAssistantError, match="does not support this"):
            await call(hass, "siren.turn_on", SIREN)
    assert hass.states.get(SIREN).state == "off"
