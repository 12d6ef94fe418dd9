"""The five events of the stream."""

from unittest.mock import patch

import pytest

from custom_components.gateway_bridge.protocols.common import sse
from homeassistant.components.light import ColorMode
from homeassistant.helpers import entity_registry as er
from tests.common import set_options
from tests.serve.common import OFF, ON
from tests.serve.entities import BinarySensor, Light, Sensor, Switch


async def test_stream_sends_all_five_device_events(hass, serve_ihost):
    caller = await serve_ihost(pump := Switch("Pump"), entities=[])
    stream = await caller.listen()

    await set_options(hass, caller.entry, entities=[pump.entity_id])
    row = (await caller.devices())["Pump"]
    assert await stream.next() == ("addDevice", {"payload": row})
    about = {"endpoint": {"serial_number": row["serial_number"]}}

    pump.report(is_on=True)
    assert await stream.next() == ("updateDeviceState", about | {"payload": ON})

    er.async_get(hass).async_update_entity(pump.entity_id, name="Well")
    info = about | {"payload": {"name": "Well"}}
    assert await stream.next() == ("updateDeviceInfo", info)

    pump.report(available=False)
    offline = about | {"payload": {"online": False}}
    assert await stream.next() == ("updateDeviceOnline", offline)

    await caller.delete("Well")
    assert await stream.next() == ("deleteDevice", about)


async def test_each_changed_capability_gets_its_own_event(serve_ihost):
    caller = await serve_ihost(lamp := Light("Lamp"))
    stream = await caller.listen()
    lamp.report(is_on=True, color_temp_kelvin=6000)
    assert await stream.payloads(3) == [
        ("updateDeviceState", ON),
        ("updateDeviceState", {"brightness": {"brightness": 100}}),
        ("updateDeviceState", {"color-temperature": {"colorTemperature": 100}}),
    ]


async def test_repeated_name_or_tags_send_no_second_event(serve_ihost):
    caller = await serve_ihost(Switch("Pump"))
    stream = await caller.listen()
    await caller.put("Pump", name="Well")
    await caller.put("Well", name="Well")
    await caller.put("Well", tags={"a": 1})
    await caller.put("Well", tags={"a": 1}, state=ON)
    assert await stream.payloads(3) == [
        ("updateDeviceInfo", {"name": "Well"}),
        ("updateDeviceInfo", {"name": "Well", "tags": {"a": 1}}),
        ("updateDeviceState", ON),
    ]


async def test_changed_capabilities_send_an_info_event(serve_ihost):
    caller = await serve_ihost(lamp := Light("Lamp"))
    stream = await caller.listen()
    lamp.report(supported_color_modes={ColorMode.ONOFF})
    [(name, payload)] = await stream.payloads(1)
    assert name == "updateDeviceInfo"
    assert [entry["capability"] for entry in payload["capabilities"]] == ["power"]


async def test_change_that_the_api_cannot_show_sends_no_event(hass, serve_ihost):
    caller = await serve_ihost(air := Sensor("Air", 50, "%", device_class="humidity"))
    stream = await caller.listen()
    for value in (50.1, None, 60):
        air.report(native_value=value)
        await hass.async_block_till_done()
    assert await stream.payloads(1) == [
        ("updateDeviceState", {"humidity": {"humidity": 60}})
    ]


async def test_short_pulse_is_not_lost(hass, serve_ihost):
    caller = await serve_ihost(bell := BinarySensor("Bell"), pump := Switch("Pump"))
    stream = await caller.listen()
    bell.report(is_on=True)
    bell.report(is_on=False)
    pump.report(is_on=True)
    assert await stream.payloads(1) == [
        ("updateDeviceState", {"detect": {"detected": True}})
    ]
    assert await stream.payloads(1) == [
        ("updateDeviceState", {"detect": {"detected": False}})
    ]


@pytest.mark.parametrize(("streams", "encodings"), [(0, 0), (3, 1)])
async def test_event_is_encoded_once_and_only_if_a_stream_is_open(
    hass, serve_ihost, streams, encodings
):
    caller = await serve_ihost(pump := Switch("Pump", is_on=True))
    listeners = [await caller.listen() for _ in range(streams)]
    with patch.object(sse, "encode", wraps=sse.encode) as encode:
        pump.report(is_on=False)
        await hass.async_block_till_done()
    assert encode.call_count == encodings
    for stream in listeners:
        assert await stream.payloads(1) == [("updateDeviceState", OFF)]
