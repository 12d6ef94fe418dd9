"""Cameras that callers add, and cameras that the user exposes."""

import json
import logging

from custom_components.gateway_bridge.diagnostics import (
    async_get_config_entry_diagnostics,
)
from custom_components.gateway_bridge.protocols.ihost.server import cameras
from homeassistant.components.camera import async_get_stream_source
from homeassistant.helpers import entity_registry as er
from tests.common import call, set_options
from tests.serve.common import SUCCESS, coming_from
from tests.serve.entities import Camera
from tests.simulators.addon import STREAM, camera_body

from .common import both_versions, refusal, reload

DOOR = "camera.door"


async def address(client):
    [entry] = (await client.devices())["Door"]["capabilities"]
    if client.version == 1:
        return entry["configuration"].get("streamUrl")
    return entry["settings"]["streamSetting"]["value"].get("streamUrl")


async def enable(hass, entry):
    er.async_get(hass).async_update_entity(DOOR, disabled_by=None)
    await reload(hass, entry)


@both_versions
async def test_added_camera_starts_disabled_and_keeps_its_password_private(
    hass, caller, addon, version, caplog
):
    caplog.set_level(logging.DEBUG, "custom_components")
    client = caller.speaking(version)
    named = STREAM.replace("127.0.0.1", "localhost")
    reply = await client.request("POST", "devices", camera_body(named))
    serial = reply["data"]["serial_number"]
    addon.serials["door"] = serial

    row = (await client.devices())["Door"]
    assert (row["serial_number"], row["protocol"]) == (serial, "rtsp")
    assert [await address(caller.speaking(number)) for number in (1, 2)] == [named] * 2
    assert er.async_get(hass).async_get(DOOR).disabled
    assert await client.error("POST", "devices", camera_body(named)) == 110013
    assert refusal(await addon.report("door", online=False))
    assert (
        await client.error("POST", f"devices/{serial}/query-state/camera-stream") == 400
    )

    await enable(hass, caller.entry)
    assert await async_get_stream_source(hass, DOOR) == STREAM
    target = {"config_entry_id": caller.entry.entry_id}
    shown = (
        hass.states.async_all(),
        await async_get_config_entry_diagnostics(hass, caller.entry),
        await call(hass, "request_history", response=True, **target),
        # The test harness logs whatever is stored.
        [
            record.getMessage()
            for record in caplog.records
            if not record.name.startswith("pytest")
        ],
    )
    assert "hunter2" not in json.dumps(shown, default=repr)

    assert await client.delete("Door") == SUCCESS
    await hass.async_block_till_done()
    assert hass.states.get(DOOR) is None


async def test_invalid_or_excess_cameras_are_refused(caller, monkeypatch):
    for body, code in (
        (camera_body(protocal="onvif"), 400),
        (camera_body(display_category="plug"), 400),
        (camera_body(capabilities=[]), 400),
        (camera_body(None), 110011),
        (camera_body("file:///door"), 110011),
        (camera_body(STREAM.replace("rtsp", "https")), 110011),
        (camera_body(f"{STREAM} -x"), 110011),
        (camera_body(f"{STREAM}#x"), 110011),
    ):
        reply = await caller.request("POST", "devices", body)
        assert reply["error"] == code, body
        assert "hunter2" not in reply["message"]
    with coming_from("192.168.1.9"):
        assert await caller.error("POST", "devices", camera_body()) == 110009
    assert await caller.devices() == {}

    monkeypatch.setattr(cameras, "MAX_CAMERAS", 1)
    esp = camera_body("http://127.0.0.1/stream", protocol="ESP32-CAM")
    assert await caller.error("POST", "devices", esp) == 0
    assert await caller.error("POST", "devices", camera_body()) == 110017


async def test_only_the_owner_can_change_a_cameras_stream(hass, caller):
    await caller.request("POST", "devices", camera_body())
    await enable(hass, caller.entry)
    other = await caller.other(hass)
    v2 = caller.speaking(2)
    options = {"streamUrl": f"{STREAM}1"}

    assert (await other.put("Door", configuration=options))["error"] == 406
    assert (await caller.put("Door", configuration={"streamUrl": "x"}))[
        "error"
    ] == 110011
    assert await async_get_stream_source(hass, DOOR) == STREAM
    nested = {"camera-stream": {"configuration": options}}
    assert await caller.put("Door", configuration=nested) == SUCCESS
    assert await async_get_stream_source(hass, DOOR) == f"{STREAM}1"

    [entry] = (await v2.devices())["Door"]["capabilities"]
    entry["settings"]["streamSetting"]["value"]["streamUrl"] = f"{STREAM}2"
    assert await v2.put("Door", capabilities=[entry]) == SUCCESS
    assert await address(caller) == f"{STREAM}2"


async def test_two_cameras_cannot_have_the_same_stream(caller):
    await caller.request("POST", "devices", camera_body())
    await caller.request("POST", "devices", camera_body(f"{STREAM}1", name="Yard"))
    reply = await caller.put("Door", configuration={"streamUrl": f"{STREAM}1"})
    assert reply["error"] == 110013
    assert await address(caller) == STREAM
    assert await caller.put("Door", configuration={"streamUrl": STREAM}) == SUCCESS


async def test_the_protocol_follows_a_new_stream(caller):
    await caller.request("POST", "devices", camera_body())
    await caller.put("Door", configuration={"streamUrl": "http://127.0.0.1/stream"})
    assert (await caller.devices())["Door"]["protocol"] == "esp32-cam"


async def test_stream_url_is_served_only_if_the_camera_is_selected_directly(
    hass, serve_ihost
):
    caller = await serve_ihost(
        door := Camera("Door", STREAM), entities=[], labels=["a"]
    )
    er.async_get(hass).async_update_entity(DOOR, labels={"a"})
    await hass.async_block_till_done()
    assert await address(caller) is None
    stream = await caller.listen()

    await set_options(hass, caller.entry, entities=[DOOR])
    [(name, info)] = await stream.payloads(1)
    assert name == "updateDeviceInfo"
    assert info["capabilities"][0]["configuration"] == {"streamUrl": STREAM}
    assert await address(caller.speaking(2)) == STREAM
    door.commands.clear()
    door.report(is_recording=True)
    await hass.async_block_till_done()
    assert door.commands == []

    await set_options(hass, caller.entry, labels=["a"])
    assert await address(caller) is await address(caller.speaking(2)) is None


async def test_failing_camera_has_no_stream_url_until_it_recovers(
    hass, serve_ihost, caplog
):
    caller = await serve_ihost(door := Camera("Door", STREAM), entities=[])
    door.fault = RuntimeError(STREAM)
    await set_options(hass, caller.entry, entities=[DOOR])
    assert await address(caller) is None
    assert "hunter2" not in caplog.text

    door.fault = None
    for available in (False, True):
        door.report(available=available)
        await hass.async_block_till_done()
    assert await address(caller) == STREAM
