"""The speaker script, behind the served iHost API."""

import asyncio
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from homeassistant.core import callback
from homeassistant.setup import async_setup_component
from tests.serve.common import SUCCESS
from tests.serve.fixtures import serve_ihost

__all__ = ["serve_ihost"]

BLUEPRINT = "gateway_bridge/speaker.yaml"
SOURCE = Path(__file__).parents[2] / "blueprints" / "script" / BLUEPRINT
SIREN = "media-source://media_source/local/siren.mp3"
PLAY = ("play_media", SIREN)
STOP = ("media_stop", None)
# Each media player or text-to-speech action, and the field that the tests check.
ACTIONS = {
    ("media_player", "volume_set"): "volume_level",
    ("media_player", "play_media"): "media_content_id",
    ("media_player", "media_stop"): None,
    ("tts", "speak"): "message",
}


class Speaker:
    """Sends requests, lets time pass, and returns the actions that were called."""

    def __init__(self, hass, freezer, caller):
        self.hass = hass
        self.freezer = freezer
        self.caller = caller
        self.heard = []
        for domain, name in ACTIONS:
            hass.services.async_register(domain, name, self._hear)

    async def request(self, *request):
        assert await self.caller.request(*request) == SUCCESS
        return await self.wait(0)

    async def play(self, name, volume=50, countdown=0, part="sound"):
        content = {"name": name, "volume": volume, "countdown": countdown}
        body = {"type": f"play_{part}", part: content}
        return await self.request("POST", "hardware/speaker", body)

    async def wait(self, seconds):
        self.freezer.tick(seconds)
        async_fire_time_changed(self.hass)
        # The script may still be waiting, so Home Assistant is never idle.
        for _ in range(60):
            await asyncio.sleep(0)
        heard = self.heard
        self.heard = []
        return heard

    @callback
    def _hear(self, call):
        field = ACTIONS[call.domain, call.service]
        self.heard.append((call.service, call.data.get(field)))


@pytest.fixture
async def speaker(hass, tmp_path, freezer, serve_ihost):
    hass.config.config_dir = str(tmp_path)
    target = tmp_path / "blueprints" / "script" / BLUEPRINT
    target.parent.mkdir(parents=True)
    shutil.copy(SOURCE, target)
    inputs = {"player": "media_player.hall", "voice": "tts.piper", "alarm": SIREN}
    script = {"speaker": {"use_blueprint": {"path": BLUEPRINT, "input": inputs}}}
    assert await async_setup_component(hass, "script", {"script": script})
    yield Speaker(hass, freezer, await serve_ihost(speaker_script="script.speaker"))
    assert hass.states.get("script.speaker").state == "off"


async def test_each_kind_of_sound_follows_the_volume_and_mute(speaker):
    assert await speaker.play("alarm3") == [("volume_set", 0.5), PLAY]
    assert await speaker.play("systemArmed", part="beep") == []
    await speaker.request("PUT", "bridge/config", {"volume": 40})
    assert await speaker.play("doorbell1") == [
        ("volume_set", 0.2),
        ("speak", "Someone is at the door."),
    ]
    await speaker.request("PUT", "bridge/mute")
    assert await speaker.play("alarm3") == []


async def test_sound_repeats_until_its_countdown_ends(speaker):
    assert await speaker.play("alarm1", countdown=7) == [("volume_set", 0.5), PLAY]
    assert await speaker.wait(5) == [PLAY]
    assert await speaker.wait(1) == []
    assert await speaker.wait(1) == [STOP]


async def test_countdown_of_minus_one_repeats_until_cancelled(speaker):
    await speaker.play("alarm1", countdown=-1)
    assert await speaker.wait(1) == []
    for seconds in (4, 5, 3600):
        assert await speaker.wait(seconds) == [PLAY]
    await speaker.request("PUT", "bridge/cancel_alarm")
    assert await speaker.wait(10) == []


async def test_volume_0_and_cancel_stop_the_sound(speaker):
    await speaker.play("alarm1", countdown=60)
    assert await speaker.play("alarm1", volume=0) == [STOP]
    assert await speaker.wait(10) == []
    await speaker.play("alarm1", countdown=60)
    await speaker.request("PUT", "bridge/cancel_alarm")
    assert await speaker.wait(10) == []
