"""What Node-RED and other clients send, and the errors that they get back."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.components.cover import CoverEntityFeature
from homeassistant.setup import async_setup_component
from tests.serve.common import ON, SUCCESS
from tests.serve.entities import AirConditioner, Cover, Fan, Light, Switch, Thermostat

from .common import accepted, both_versions, refusal

AMBIGUOUS = ["", "1,5", "1_0", "1e1", "0x10", "٢١", "21 °C", "nan", True]


def target(value):
    return {"thermostat-target-setpoint": {"manual-mode": {"targetSetpoint": value}}}


def rgb(*parts):
    return {"color-rgb": dict(zip(("red", "green", "blue"), parts, strict=True))}


@both_versions
@pytest.mark.parametrize(
    ("kind", "sent", "shown"),
    [
        (Light, {"brightness": {"brightness": "56"}}, {"brightness": 56}),
        (Light, rgb("200", "10", "0"), {"red": 200, "green": 10, "blue": 0}),
        (Cover, {"percentage": {"percentage": " 30.0 "}}, {"percentage": 30}),
        (Thermostat, target("21.5"), {"manual-mode": {"targetSetpoint": 21.5}}),
    ],
)
async def test_command_accepts_numbers_as_text(serve_ihost, version, kind, sent, shown):
    caller = (await serve_ihost(kind("Thing"))).speaking(version)
    assert await caller.put("Thing", state=sent) == SUCCESS
    assert shown.items() <= (await caller.state("Thing"))[next(iter(sent))].items()


async def test_ambiguous_number_is_refused(serve_ihost):
    caller = await serve_ihost(heater := Thermostat("Heater"))
    for value in AMBIGUOUS:
        reply = await caller.put("Heater", state=target(value))
        assert reply["message"].endswith("targetSetpoint must be a number"), value
    assert heater.commands == []


@both_versions
async def test_reported_text_is_listed_as_a_number(caller, addon, version):
    def state(value):
        return {"temperature": {"temperature": value}}

    entries = [addon.capability("temperature", "read")]
    await addon.register(addon.endpoint(capabilities=entries, state=state("12")))
    caller = caller.speaking(version)
    assert await caller.state("Kettle") == state(12)
    assert accepted(await addon.report("kettle", state=state("-3.5")))
    assert refusal(await addon.report("kettle", state=state("1_0"))) == (
        "state.temperature.temperature must be a number"
    )
    assert await caller.state("Kettle") == state(-3.5)


@both_versions
@pytest.mark.parametrize("countdown", [-1, "-1"])
async def test_countdown_of_minus_one_is_passed_to_the_speaker_script(
    hass, serve_ihost, version, countdown
):
    data = {"volume": "{{ volume + 1 }}", "countdown": "{{ countdown }}"}
    ring = {"sequence": {"event": "rang", "event_data": data}}
    assert await async_setup_component(hass, "script", {"script": {"ring": ring}})
    events = async_capture_events(hass, "rang")
    caller = (await serve_ihost(speaker_script="script.ring")).speaking(version)

    sound = {"name": "alert1", "volume": "56", "countdown": countdown}
    body = {"type": "play_sound", "sound": sound}
    assert await caller.request("POST", "hardware/speaker", body) == SUCCESS
    await hass.async_block_till_done()
    sound["countdown"] = -2
    assert await caller.error("POST", "hardware/speaker", body) == 400
    assert [event.data for event in events] == [{"volume": 57, "countdown": -1}]


@pytest.mark.parametrize(("step", "listed"), [(0.1, 0.5), (0.25, 0.25), (1, 1)])
async def test_listed_step_divides_a_whole_degree(serve_ihost, step, listed):
    caller = await serve_ihost(heater := Thermostat("A", target_temperature_step=step))

    async def entry(version):
        entries = (await caller.speaking(version).devices())["A"]["capabilities"]
        return next(row for row in entries if row.get("name") == "manual-mode")

    assert (await entry(1))["configuration"]["temperature"]["increment"] == listed
    assert (await entry(2))["settings"]["temperatureRange"]["step"] == listed
    assert await caller.put("A", state=target(21.3)) == SUCCESS
    assert heater.target_temperature == 21.3


@both_versions
async def test_reading_one_entity_gives_its_list_row(serve_ihost, version):
    caller = (await serve_ihost(Switch("Pump"))).speaking(version)
    row = (await caller.devices())["Pump"]
    reply = await caller.request("GET", f"devices/{row['serial_number']}")
    assert reply == SUCCESS | {"data": row}
    assert await caller.error("GET", "devices/unknown") == 110000


@both_versions
async def test_reading_one_third_party_device_gives_its_list_row(caller, addon):
    reply = await caller.request(
        "GET", f"devices/{await addon.register(addon.endpoint())}"
    )
    assert reply["data"] == (await caller.devices())["Kettle"]


@both_versions
async def test_screen_wake_up_succeeds(caller, version):
    reply = await caller.speaking(version).request("POST", "screen/display/wake-up")
    assert reply == SUCCESS


def mode(name, word):
    return {"mode": {name: {"modeValue": word}}}


SETPOINT = "thermostat-target-setpoint.manual-mode.targetSetpoint"
# fmt: off
ERRORS = [
    (Thermostat, {}, target(31), f"{SETPOINT} must be at most 30"),
    (Thermostat, {}, target(4), f"{SETPOINT} must be at least 5"),
    (Cover, {"supported_features": CoverEntityFeature.OPEN}, {"motor-control": {"motorControl": "stop"}}, "motor-control.motorControl must be one of open"),
    (AirConditioner, {}, mode("fanLevel", "turbo"), "mode.fanLevel.modeValue must be one of low, high"),
    (AirConditioner, {"hvac_modes": ["cool", "fan_only"]}, mode("airConditionerMode", "dry"), "mode.airConditionerMode.modeValue must be one of cool, fan"),
    (Fan, {}, mode("fanLevel", "max"), "mode.fanLevel.modeValue must be one of low, medium, high"),
]
# fmt: on


@pytest.mark.parametrize(("kind", "attributes", "state", "message"), ERRORS)
async def test_error_names_the_field(serve_ihost, kind, attributes, state, message):
    caller = (await serve_ihost(kind("Thing", **attributes))).speaking(2)
    reply = await caller.put("Thing", state=state)
    assert (reply["error"], reply["message"]) == (400, f"state.{message}")


@both_versions
async def test_third_party_light_is_turned_on_before_it_gets_a_colour(caller, addon):
    entries = [addon.capability("power"), addon.capability("color-rgb")]
    await addon.register(addon.endpoint(display_category="light", capabilities=entries))
    assert await caller.put("Kettle", state=ON | rgb(1, 2, 3)) == SUCCESS
    sent = [directive["payload"]["state"] for directive in addon.directives]
    assert sent == [ON, rgb(1, 2, 3)]
