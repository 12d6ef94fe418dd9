"""Publishing catches up after restarts and failures, and repeats nothing."""

import asyncio
import logging

from aiohttp import web
import pytest

from custom_components.gateway_bridge.protocols.common import transport
from custom_components.gateway_bridge.protocols.ihost import wire
from custom_components.gateway_bridge.protocols.ihost.publishing import publisher
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.exceptions import HomeAssistantError
from tests.common import call, finish_progress, submit, until
from tests.serve.common import OFF, ON, complaints
from tests.serve.entities import BinarySensor, Button, Switch
from tests.simulators.ihost import IHostSimulator

from .common import (
    IS_WHITE,
    RED,
    WHITE,
    is_streaming,
    poll,
    reload,
    show_lamp,
    take_reports,
    until_reauth,
)


async def stop_gateway(ihost, entry):
    await ihost.stop()
    await until(lambda: not entry.runtime_data.last_update_success)


async def restart_gateway(ihost, entry):
    await ihost.start()
    await until(lambda: is_streaming(entry))


async def test_only_differences_are_reported_after_the_ihost_restarts(
    hass, ihost, publish, version, caplog
):
    caplog.set_level(logging.DEBUG, "custom_components")
    pump = Switch("Pump")
    fan = Switch("Fan")
    bell = Button("Bell")
    entry = await publish(pump, fan, bell)
    serials = list(ihost.devices)
    await take_reports(hass, ihost)

    await stop_gateway(ihost, entry)
    for is_on in (True, False, True):
        pump.report(is_on=is_on)
    for is_on in (True, False):
        fan.report(is_on=is_on)
    bell.press()
    await until(lambda: "Publishing waits" in caplog.text)
    await restart_gateway(ihost, entry)
    assert await take_reports(hass, ihost) == [ON]
    assert list(ihost.devices) == serials


async def test_state_that_the_ihost_lost_is_reported_again(
    hass, ihost, publish, version
):
    entry = await publish(Switch("Pump"))
    await take_reports(hass, ihost)
    await stop_gateway(ihost, entry)
    ihost.third_party()["Pump"].update(online=False, state={})
    await restart_gateway(ihost, entry)
    assert await take_reports(hass, ihost) == ["online", OFF]


async def test_publishing_waits_until_home_assistant_has_started(
    hass, ihost, publish, version
):
    pump = Switch("Pump")
    late = Switch("Late")
    same = Switch("Same")
    entry = await publish(pump, late, same)
    serials = list(ihost.devices)
    await take_reports(hass, ihost)

    await hass.config_entries.async_unload(entry.entry_id)
    hass.set_state(CoreState.starting)
    pump.report(is_on=True)
    for entity in (late, same):
        hass.states.async_remove(entity.entity_id)
    await hass.config_entries.async_setup(entry.entry_id)
    await until(lambda: is_streaming(entry))
    reply = await ihost.send_directive(serials[0], ON)
    assert reply["event"]["payload"]["type"] == "ENDPOINT_UNREACHABLE"
    assert await take_reports(hass, ihost) == []

    same.report()
    hass.set_state(CoreState.running)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    assert await take_reports(hass, ihost) == ["offline", ON]
    late.report()
    assert await take_reports(hass, ihost) == ["online"]
    assert list(ihost.devices) == serials


async def test_devices_are_registered_again_after_a_firmware_upgrade(
    hass, ihost, publish
):
    ihost.version = 1
    entry = await publish(door := BinarySensor("Door", device_class="door"))
    [serial] = ihost.devices
    await take_reports(hass, ihost)
    await stop_gateway(ihost, entry)
    ihost.version = 2
    await restart_gateway(ihost, entry)
    assert await take_reports(hass, ihost) == ["register Door"]
    door.report(is_on=True)
    assert await take_reports(hass, ihost) == [{"contact": {"contact": True}}]
    assert list(ihost.devices) == [serial]


async def test_a_new_token_replaces_the_directive_address(
    hass, ihost, publish, version, hass_client_no_auth
):
    entry = await publish(pump := Switch("Pump"))
    [serial] = ihost.devices
    old_address = ihost.devices[serial]["service_address"]
    await ihost.rename(serial, "Well")
    await take_reports(hass, ihost)

    ihost.tokens.clear()
    pump.report(is_on=True)
    await poll(entry)
    step = await submit(hass, await until_reauth(hass, entry))
    assert (await finish_progress(hass, step))["reason"] == "reauth_successful"
    assert await take_reports(hass, ihost) == ["register Well", ON]

    await ihost.send_directive(serial, OFF)
    assert pump.commands == ["turn_off"]
    session = (await hass_client_no_auth()).session
    assert (await session.post(old_address, json={})).status == 404


async def test_a_report_whose_reply_is_lost_is_not_repeated(
    hass, ihost, publish, version
):
    await publish(pump := Switch("Pump"), bell := Button("Bell"))
    await take_reports(hass, ihost)
    ihost.loses_replies = 2
    pump.report(is_on=True)
    assert await take_reports(hass, ihost) == [ON]
    bell.press()
    assert await take_reports(hass, ihost) == [{"press": {"press": "singlePress"}}]


async def test_a_registration_whose_reply_is_lost_is_not_repeated(
    hass, ihost, publish, version
):
    ihost.loses_replies = 1
    await publish(Switch("Pump"))
    assert await take_reports(hass, ihost) == ["register Pump"]


async def test_a_report_that_is_refused_once_is_retried(
    hass, ihost, publish, version, caplog
):
    await publish(pump := Switch("Pump"))
    await take_reports(hass, ihost)
    ihost.fail_next(500, suffix="/event")
    pump.report(is_on=True)
    pump.report(is_on=False)
    assert await take_reports(hass, ihost) == [ON, OFF]
    assert complaints(caplog) == []


async def test_a_refused_press_is_not_sent_again(hass, ihost, publish, caplog):
    await publish(bell := Button("Bell"))
    await take_reports(hass, ihost)
    ihost.fail_next(500, suffix="/event")
    bell.press()
    assert await take_reports(hass, ihost) == []
    assert "refuses the published Bell" in caplog.text


def _refusal(endpoint):
    payload = {"type": "INVALID_PARAMETERS", "description": endpoint["service_address"]}
    return web.json_response({"header": {"name": "ErrorResponse"}, "payload": payload})


@pytest.mark.parametrize(
    "answer",
    [
        _refusal,
        lambda _: web.Response(status=500, text="<html>"),
        lambda _: web.json_response({"header": {"name": "Response"}}),
        lambda _: web.json_response([]),
    ],
)
async def test_a_refused_device_blocks_no_other(hass, ihost, publish, caplog, answer):
    tries = []

    def screen(event):
        endpoint = event["payload"].get("endpoints", [{}])[0]
        if endpoint.get("name") != "Bad":
            return None
        tries.append(endpoint["service_address"])
        return answer(endpoint)

    ihost.screen_event = screen
    await publish(bad := Switch("Bad"), good := Switch("Good"))
    assert len(tries) == 2
    bad.report(is_on=True)
    good.report(is_on=True)
    assert await take_reports(hass, ihost) == ["register Good", ON]
    assert len(tries) == 3
    [warning] = complaints(caplog)
    assert "Bad" in warning
    assert tries[0][-20:] not in warning

    ihost.screen_event = None
    bad.report(is_on=False)
    assert await take_reports(hass, ihost) == ["register Bad"]


async def test_a_truncated_secret_in_a_refusal_is_not_logged(ihost, publish, caplog):
    addresses = []

    def screen(event):
        addresses.append(event["payload"]["endpoints"][0]["service_address"])
        return _refusal({"service_address": f"{'x' * 65} {addresses[0]}"})

    ihost.screen_event = screen
    await publish(Switch("Pump"))
    [warning] = complaints(caplog)
    assert addresses[0].rpartition("/")[2][:8] not in warning


async def test_a_refused_button_is_tried_again_at_a_press(hass, ihost, publish):
    ihost.screen_event = lambda event: _refusal(event["payload"]["endpoints"][0])
    await publish(bell := Button("Bell"))
    ihost.screen_event = None
    bell.press()
    assert await take_reports(hass, ihost) == [
        "register Bell",
        {"press": {"press": "singlePress"}},
    ]


class _HangUp(web.Response):
    async def prepare(self, request):
        request.transport.abort()
        raise ConnectionResetError


async def test_a_request_to_slow_down_is_not_blamed_on_the_device(
    hass, ihost, publish, caplog
):
    body = {"error": 500, "data": {}, "message": "too many requests"}
    busy = [web.json_response(body, headers={"Retry-After": "1"}) for _ in range(5)]
    ihost.screen_event = lambda _: busy.pop() if busy else None
    await publish(Switch("Pump"))
    assert await take_reports(hass, ihost) == ["register Pump"]
    assert not complaints(caplog)


async def test_an_unanswered_device_blocks_no_other(hass, ihost, publish, caplog):
    ihost.screen_event = lambda event: _HangUp() if "Bad" in repr(event) else None
    await publish(bad := Switch("Bad"), good := Switch("Good"))
    bad.report(is_on=True)
    good.report(is_on=True)
    good.report(is_on=False)
    assert await take_reports(hass, ihost) == ["register Good", ON, OFF]
    [warning] = complaints(caplog)
    assert "Bad" in warning

    ihost.screen_event = None
    bad.report(is_on=False)
    assert await take_reports(hass, ihost) == ["register Bad"]


@pytest.mark.parametrize("kind", [Switch, Button])
async def test_an_ignored_devices_report_is_cancelled_for_other_reports(
    hass, ihost, publish, monkeypatch, kind
):
    held = []

    class Silence(web.Response):
        async def prepare(self, request):
            held.append(request)
            await asyncio.Event().wait()

    def answer_bad_with(response):
        ihost.screen_event = lambda event: response() if serial in repr(event) else None

    await publish(bad := kind("Bad"), good := Switch("Good"))
    serial = ihost.third_party()["Bad"]["serial_number"]
    change = bad.press if kind is Button else lambda: bad.report(is_on=not bad.is_on)
    await take_reports(hass, ihost)
    answer_bad_with(_HangUp)
    # The switch ends in the state that the iHost has. That sends no report, so the
    # device must still count as ignored.
    for _ in range(4):
        change()
        assert await take_reports(hass, ihost) == []

    monkeypatch.setattr(transport, "TIMEOUT", 3600)
    monkeypatch.setattr(publisher, "PATIENCE", 0.01)
    answer_bad_with(Silence)
    change()
    await until(lambda: held)
    good.report(is_on=True)
    good.report(is_on=False)
    assert await take_reports(hass, ihost) == [ON, OFF]

    ihost.screen_event = None
    if kind is Switch:
        change()
    for _ in range(2):
        change()
        assert len(await take_reports(hass, ihost)) == 1


@pytest.fixture
async def red_lamp(hass, ihost, publish):
    """Publish a lamp that was white, and is red."""
    show_lamp(hass, "on", **WHITE)
    await publish(publish_entities=["light.lamp"])
    show_lamp(hass, "on", **RED)
    await take_reports(hass, ihost)


@pytest.mark.usefixtures("red_lamp")
@pytest.mark.parametrize(
    "failure", [_HangUp, lambda: _refusal({"service_address": ""})]
)
@pytest.mark.parametrize("was_off", [False, True])
async def test_a_failed_report_of_an_earlier_color_is_sent_again(
    hass, ihost, failure, was_off
):
    if was_off:
        show_lamp(hass, "off")
        await take_reports(hass, ihost)
    failures = [failure()]
    ihost.screen_event = lambda _: failures.pop() if failures else None
    show_lamp(hass, "on", **WHITE)
    assert await take_reports(hass, ihost) == [IS_WHITE | (ON if was_off else {})]


@pytest.mark.usefixtures("red_lamp")
@pytest.mark.parametrize("news", [{"color_temp_kelvin": 6500}, {"brightness": 51}])
async def test_a_color_report_that_the_list_confirms_is_not_repeated(hass, ihost, news):
    ihost.loses_replies = 1
    show_lamp(hass, "on", **WHITE | news)
    [report] = await take_reports(hass, ihost)
    assert "color-temperature" in report


async def test_an_unexpected_error_is_logged_once_and_publishing_continues(
    hass, ihost, publish, monkeypatch, caplog
):
    write_device = wire.write_device

    def faulty(device, version):
        return write_device(device, version) if device.name != "Bad" else 1 / 0

    monkeypatch.setattr(wire, "write_device", faulty)
    await publish(bad := Switch("Bad"), good := Switch("Good"))
    bad.report(is_on=True)
    good.report(is_on=True)
    assert await take_reports(hass, ihost) == ["register Good", ON]
    assert complaints(caplog) == ["Unexpected error while publishing"]


async def test_duplicates_are_removed(hass, ihost, publish):
    entry = await publish(Switch("Pump"))
    [(serial, row)] = ihost.devices.items()
    await ihost.add_device(row | {"serial_number": "twin"})
    await reload(hass, entry)
    await take_reports(hass, ihost)
    assert list(ihost.devices) == [serial]


async def test_the_old_device_is_removed_if_registering_again_adds_a_new_one(
    hass, ihost, publish
):
    await publish(pump := Switch("Pump"))
    [old] = ihost.devices.values()
    ihost.screen_event = lambda _: old.update(third_serial_number="forgotten")
    pump.report(name="Well")
    await take_reports(hass, ihost)
    assert list(ihost.third_party()) == ["Well"]


@pytest.mark.parametrize("waiting", [True, False])
async def test_no_token_goes_to_another_gateway(hass, ihost, publish, waiting):
    entry = await publish(pump := Switch("Pump"))
    await take_reports(hass, ihost)
    await stop_gateway(ihost, entry)
    if waiting:
        pump.report(is_on=True)
    async with IHostSimulator(port=ihost.port, mac="00:00:5e:00:53:02") as other:
        pump.report(is_on=True)
        with pytest.raises(HomeAssistantError) as caught:
            await call(hass, "delete_card", config_entry_id=entry.entry_id, card_id="1")
        await until(lambda: len(other.requests) > 4)
    assert caught.value.translation_key == "another_gateway"
    assert entry.data["token"] not in repr(other.requests)
    await restart_gateway(ihost, entry)
    assert await take_reports(hass, ihost) == [ON]
