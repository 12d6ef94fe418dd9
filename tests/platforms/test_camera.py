"""Cameras."""

import pytest

from homeassistant.components.camera import async_get_stream_source
from homeassistant.setup import async_setup_component
from tests.common import until
from tests.simulators.ihost import cap, device
from tests.simulators.ihost.household import CAMERA_URL
from tests.systems.ihost.connect.common import connect


async def test_entities(table, snapshot):
    assert table("camera") == snapshot


@pytest.mark.parametrize("version", [1, 2])
async def test_stream_source_is_the_url_from_the_gateway(hass, ihost, version):
    ihost.version = version
    await connect(hass, ihost, "camera-1", "camera-2")
    assert await async_get_stream_source(hass, "camera.porch_camera") == CAMERA_URL
    assert (
        await async_get_stream_source(hass, "camera.shed_camera")
        == "http://127.0.0.1:8555/shed"
    )


@pytest.mark.parametrize(
    ("options", "source"),
    [
        ({"stream_url": "rtsp://127.0.0.1/a"}, "rtsp://127.0.0.1/a"),
        (
            {"streamUrl": "rtsp://127.0.0.1/a", "username": "me", "password": "p@ss/"},
            "rtsp://me:p%40ss%2F@127.0.0.1/a",
        ),
        ({"streamUrl": "file:///a.mp4"}, None),
        ({"streamUrl": "rtsp://127.0.0.1/a b"}, None),
        ({"streamUrl": "rtsp://[/a"}, None),
        ({"streamUrl": ""}, None),
    ],
)
async def test_stream_url_gets_its_credentials_and_invalid_ones_are_dropped(
    hass, ihost, options, source
):
    ihost.version = 1
    await connect(
        hass, ihost, device("yard", "camera", cap("camera-stream", **options))
    )
    assert await async_get_stream_source(hass, "camera.yard") == source


async def test_an_open_stream_follows_a_new_address(hass, ihost):
    assert await async_setup_component(hass, "stream", {})
    await connect(hass, ihost, "camera-2")
    stream = (
        await hass.data["camera"].get_entity("camera.shed_camera").async_create_stream()
    )
    moved = "http://127.0.0.1:8556/shed"
    await ihost.report(
        "camera-2", {"camera-stream": {"configuration": {"streamUrl": moved}}}
    )
    await until(lambda: stream.source == moved)
