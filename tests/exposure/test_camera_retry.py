"""The look-up of a camera's stream URL is retried until it succeeds."""

import asyncio

import pytest

from custom_components.gateway_bridge.exposure.mapping import cameras
from custom_components.gateway_bridge.model import Category, Device, Kind
from homeassistant.exceptions import HomeAssistantError
from tests.common import until
from tests.serve.entities import Camera, add

SOURCE = "rtsp://me:secret@127.0.0.1/door"
DOOR = Device(id="door", name="Door", category=Category.CAMERA, capabilities={})


@pytest.fixture
async def door(hass, monkeypatch):
    """Return a camera, and the `StreamSources` that looks up its URL."""
    monkeypatch.setattr(cameras, "FIRST_RETRY", 0.001)
    await add(hass, camera := Camera("Door", SOURCE))
    [entry] = hass.config_entries.async_entries("fake")
    sources = cameras.StreamSources(hass, entry, lambda _: None)
    yield camera, sources
    sources.forget(camera.entity_id)


@pytest.mark.parametrize("fault", [HomeAssistantError(SOURCE), TimeoutError(), None])
async def test_a_failed_look_up_is_tried_again(door, caplog, fault):
    camera, sources = door

    async def stream_source():
        del camera.stream_source
        if fault:
            raise fault

    camera.stream_source = stream_source
    await until(lambda: sources.add_to(DOOR, "camera.door").text(Kind.STREAM) == SOURCE)
    await asyncio.sleep(0.02)
    assert len(camera.commands) == 1
    assert "secret" not in caplog.text


async def test_retries_stop_when_the_camera_is_no_longer_exposed(door):
    camera, sources = door
    camera.source = None
    sources.add_to(DOOR, "camera.door")
    await until(lambda: len(camera.commands) > 1)
    sources.forget("camera.door")
    camera.commands.clear()
    await asyncio.sleep(0.05)
    assert camera.commands == []
