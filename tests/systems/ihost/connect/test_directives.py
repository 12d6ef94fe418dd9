"""The iHost's commands to published entities."""

import asyncio

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events
from yarl import URL

from custom_components.gateway_bridge.const import EVENT_COMMAND
from custom_components.gateway_bridge.protocols.ihost.publishing import directives
from homeassistant.exceptions import HomeAssistantError
from tests.common import set_options, until
from tests.serve.common import OFF, ON, coming_from, complaints
from tests.serve.entities import BinarySensor, Cover, Light, Switch

from .common import take_reports, until_published


async def send(ihost, device, state=None, **options):
    serial = ihost.third_party()[device]["serial_number"]
    return (await ihost.send_directive(serial, state, **options))["event"]


def error(event):
    assert event["header"]["name"] == "ErrorResponse"
    return event["payload"]["type"]


def directive(**endpoint):
    header = {"name": "UpdateDeviceStates", "message_id": "m-1", "version": "2"}
    body = {"header": header, "endpoint": endpoint, "payload": {"state": ON}}
    return {"directive": body}


@pytest.fixture
async def target(ihost, publish, hass_client_no_auth):
    """Publish a pump. Return it, its row on the iHost and an HTTP post function."""
    pump = Switch("Pump")
    pump.entry = await publish(
        pump, Switch("Private"), publish_entities=["switch.pump"]
    )
    session = (await hass_client_no_auth()).session
    return pump, ihost.third_party()["Pump"], session.post


async def test_commands_reach_the_entity_and_its_new_state_is_reported(
    hass, ihost, publish, version
):
    events = async_capture_events(hass, EVENT_COMMAND)
    await publish(
        pump := Switch("Pump"), lamp := Light("Lamp"), blind := Cover("Blind")
    )
    await take_reports(hass, ihost)

    event = await send(ihost, "Pump", ON)
    assert event["header"]["name"] == (
        "UpdateDeviceStatesResponse" if version == 1 else "Response"
    )
    assert event["header"]["version"] == str(version)
    await send(ihost, "Pump", ON)
    await send(ihost, "Pump", {"power": {"powerState": "toggle"}})
    assert pump.commands == ["turn_on", "turn_on", "turn_off"]
    assert await take_reports(hass, ihost) == [ON, OFF]
    assert events[0].data["via"] == "iHost"

    await send(ihost, "Lamp", ON | {"brightness": {"brightness": 40}})
    await send(ihost, "Blind", {"percentage": {"percentage": 20}})
    await until_published(hass)
    assert (lamp.brightness, blind.current_cover_position) == (102, 80)
    assert ihost.third_party()["Lamp"]["state"]["brightness"] == {"brightness": 40}


async def test_a_query_returns_the_requested_state(ihost, publish, version):
    await publish(Light("Lamp", is_on=True))
    event = await send(ihost, "Lamp", {"power": {}}, name="QueryDeviceStates")
    assert event["payload"] == {"state": ON}
    event = await send(ihost, "Lamp", {}, name="QueryDeviceStates")
    assert event["payload"] == {"state": ihost.third_party()["Lamp"]["state"]}


async def test_each_failure_gets_its_error_type(ihost, publish, version, caplog):
    await publish(pump := Switch("Pump"), BinarySensor("Door", device_class="door"))
    for name, state, options in (
        ("Pump", {}, {}),
        ("Pump", [], {}),
        ("Pump", {"power": {"powerState": "up"}}, {}),
        ("Pump", ON | {"brightness": {"brightness": 5}}, {}),
        ("Pump", {"humidity": {}}, {"name": "QueryDeviceStates"}),
        ("Pump", ON, {"name": "ConfigureDeviceCapabilities"}),
        ("Door", ihost.third_party()["Door"]["state"], {}),
    ):
        assert error(await send(ihost, name, state, **options)) == "INVALID_DIRECTIVE"
    assert pump.commands == []

    pump.fault = HomeAssistantError("the password is hunter2")
    event = await send(ihost, "Pump", ON)
    assert error(event) == "INTERNAL_ERROR"
    assert "hunter2" not in repr(event)
    pump.report(available=False)
    for name in ("UpdateDeviceStates", "QueryDeviceStates"):
        assert error(await send(ihost, "Pump", ON, name=name)) == "ENDPOINT_UNREACHABLE"
    assert complaints(caplog) == []


async def test_a_slow_command_times_out_but_still_finishes(hass, ihost, publish):
    release = asyncio.Event()

    class Slow(Switch):
        async def async_turn_on(self, **kwargs):
            await release.wait()
            await super().async_turn_on()

    await publish(Slow("Pump"))
    await take_reports(hass, ihost)
    # The simulator gives up after three seconds, as an iHost does.
    assert error(await send(ihost, "Pump", ON)) == "ENDPOINT_UNREACHABLE"
    release.set()
    assert await take_reports(hass, ihost) == [ON]


async def test_a_failure_after_the_answer_is_logged(
    ihost, publish, monkeypatch, caplog
):
    monkeypatch.setattr(directives, "TIMEOUT", 0.2)
    release = asyncio.Event()

    class Slow(Switch):
        async def async_turn_on(self, **kwargs):
            await release.wait()
            raise HomeAssistantError("jammed")

    await publish(Slow("Pump"))
    assert error(await send(ihost, "Pump", ON)) == "ENDPOINT_UNREACHABLE"
    release.set()
    await until(lambda: "'Pump' failed after the iHost stopped waiting" in caplog.text)


async def test_a_command_is_answered_before_the_state_changes(hass, ihost, publish):
    await publish(pump := Switch("Pump"))
    pump.lag = 60
    assert (await send(ihost, "Pump", ON))["header"]["name"] == "Response"
    assert await take_reports(hass, ihost) == ["register Pump"]
    await pump.async_remove()


async def test_a_malformed_body_is_an_invalid_directive(target, caplog):
    pump, row, post = target
    for body in (b"", b"{", b"[]", b'{"directive": 5}', b"[" * 5000, b"0" * 300_000):
        reply = await post(row["service_address"], data=body)
        assert error((await reply.json())["event"]) == "INVALID_DIRECTIVE"
    assert (pump.commands, complaints(caplog)) == ([], [])


async def test_a_directive_reaches_only_published_entities(hass, ihost, target):
    pump, row, post = target

    async def answer(**endpoint):
        reply = await post(row["service_address"], json=directive(**endpoint))
        event = (await reply.json())["event"]
        assert event["header"]["message_id"] == "m-1"
        return event["payload"].get("type")

    assert await answer(serial_number=row["serial_number"]) is None
    for name in ("switch.private", ["x"], None):
        assert await answer(third_serial_number=name) == "NO_SUCH_ENDPOINT"
        assert await answer(serial_number=name) == "NO_SUCH_ENDPOINT"
    await set_options(hass, pump.entry, publish_entities=["switch.private"])
    for key in ("serial_number", "third_serial_number"):
        assert await answer(**{key: row[key]}) == "NO_SUCH_ENDPOINT"
    assert pump.commands == ["turn_on"]
    assert hass.states.is_state("switch.private", "off")


async def test_a_directive_needs_the_secret_and_a_local_address(hass, target, caplog):
    pump, row, post = target
    address = URL(row["service_address"])
    body = directive(serial_number=row["serial_number"])
    for secret in (address.name[:-1], pump.entry.data["token"], "é"):
        assert (await post(address.with_name(secret), json=body)).status == 404
    with coming_from("203.0.113.9"):
        assert (await post(address, json=body)).status == 404
    await hass.config_entries.async_unload(pump.entry.entry_id)
    assert (await post(address, json=body)).status == 404
    assert (pump.commands, complaints(caplog)) == ([], [])


async def test_an_ihost_on_this_machine_is_given_loopback(hass, ihost, target):
    await hass.config.async_update(internal_url=None)
    await until_published(hass)
    address = URL(ihost.third_party()["Pump"]["service_address"])
    assert (address.host, address.port) == ("127.0.0.1", hass.http.server_port)
