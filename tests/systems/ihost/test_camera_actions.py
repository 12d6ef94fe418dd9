"""Adding a camera to a connected iHost, and removing it."""

import logging
import traceback

import pytest

from homeassistant.core import Context
from homeassistant.exceptions import (
    HomeAssistantError,
    ServiceValidationError,
    Unauthorized,
)
from tests.common import call, until
from tests.systems.ihost.connect.common import connect

URL = "rtsp://viewer:s3cr%40t@127.0.0.1:8554/yard"


@pytest.fixture
async def act(hass, ihost, request):
    ihost.version = getattr(request, "param", 2)
    entry = await connect(hass, ihost, "plug-1")

    async def act(action, **data):
        return await call(
            hass, action, response=True, config_entry_id=entry.entry_id, **data
        )

    return act


@pytest.mark.parametrize("old_keys", [False, True])
@pytest.mark.parametrize("act", [1, 2], indirect=True)
async def test_a_camera_is_added_and_removed_without_logging_its_password(
    hass, act, ihost, old_keys, caplog
):
    caplog.set_level(logging.DEBUG, "custom_components")
    ihost.old_camera_keys = old_keys
    added = await act("add_camera", name="Yard", url=URL, model="C1")
    row = ihost.devices[added["serial_number"]]
    assert (row["protocol"], row["model"]) == ("rtsp", "C1")
    assert URL in repr(row)
    assert len(ihost.received("POST", "/devices")) == 1 + old_keys
    state = await until(lambda: hass.states.get("camera.yard"))
    assert "s3cr" not in repr(state) + "".join(
        record.getMessage()
        for record in caplog.records
        if record.name.startswith("custom_")
    )

    assert await act("remove_camera", **added) == added
    await until(lambda: not hass.states.get("camera.yard"))
    assert list(ihost.devices) == ["plug-1"]


async def test_a_camera_can_be_removed_before_its_event_arrives(act, ihost):
    ihost.silence_streams()
    added = await act("add_camera", name="Shed", url="http://127.0.0.1:81/stream")
    assert ihost.devices[added["serial_number"]]["protocol"] == "esp32-cam"
    await act("remove_camera", **added)
    assert list(ihost.devices) == ["plug-1"]


async def test_remove_camera_refuses_other_devices(act, ihost):
    for serial in ("plug-1", "hub", "discovery", "../devices/plug-1"):
        with pytest.raises(ServiceValidationError):
            await act("remove_camera", serial_number=serial)
    assert ihost.received("DELETE") == []


async def test_an_invalid_url_is_refused_without_being_quoted(act, ihost):
    for url in ("s3cr", "file:///s3cr", "rtsp://", "rtsp://a:s3cr@[", f"{URL} -i"):
        with pytest.raises(ServiceValidationError) as caught:
            await act("add_camera", name="Yard", url=url)
        assert "s3cr" not in str(caught.value)
    assert ihost.received("POST", "/devices") == []


@pytest.mark.parametrize(
    ("code", "key"), [(110010, "ihost_camera_login"), (0, "invalid_reply")]
)
async def test_a_refusal_does_not_reveal_the_password(act, ihost, code, key):
    ihost.fail_next(code, f"cannot open {URL} with s3cr@t", method="POST")
    with pytest.raises(HomeAssistantError) as caught:
        await act("add_camera", name="Yard", url=URL)
    assert caught.value.translation_key == key
    assert "s3cr" not in "".join(traceback.format_exception(caught.value))
    assert len(ihost.received("POST", "/devices")) == 1


async def test_camera_actions_need_an_administrator(act, ihost, hass_read_only_user):
    context = Context(user_id=hass_read_only_user.id)
    added = await act("add_camera", name="Yard", url=URL)
    with pytest.raises(Unauthorized):
        await act("add_camera", context=context, name="Shed", url=f"{URL}2")
    with pytest.raises(Unauthorized):
        await act("remove_camera", context=context, **added)
    assert list(ihost.devices) == ["plug-1", added["serial_number"]]
