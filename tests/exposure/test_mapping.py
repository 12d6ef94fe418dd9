"""How the entities of each domain are read and written through a served API."""

import pytest

from custom_components.gateway_bridge.exposure import mapping
from custom_components.gateway_bridge.model import Key, Kind, UnsupportedError
from homeassistant.core import State
from tests.common import set_options
from tests.serve.common import OFF, ON, SUCCESS
from tests.serve.entities import (
    BinarySensor,
    Button,
    Cover,
    Fan,
    Light,
    PositionValve,
    Sensor,
    Valve,
    add_toggle,
)

RED = {"color-rgb": {"red": 200, "green": 10, "blue": 0}}


def level(value):
    return {"brightness": {"brightness": value}}


def color_temp(value):
    return {"color-temperature": {"colorTemperature": value}}


def percent(value):
    return {"percentage": {"percentage": value}}


def motor(command):
    return {"motor-control": {"motorControl": command}}


def curtain(value, moving="stop"):
    return percent(value) | motor(moving) | {"motor-clb": {"motorClb": "normal"}}


async def test_sensors_are_converted(serve_ihost):
    power = "electric-power"
    other = "sensor"
    table = [
        ("temperature", 70, "°F", "temperatureSensor", "temperature", 21.11),
        ("temperature", 300, "K", "temperatureSensor", "temperature", 26.85),
        (None, -40, "°F", "temperatureSensor", "temperature", -40),
        ("humidity", 45.6, "%", "humiditySensor", "humidity", 46),
        ("power", 1.5, "kW", other, power, 150_000),
        (None, 12.34, "W", other, power, 1234),
        ("voltage", 3300, "mV", other, "voltage", 330),
        ("current", 250, "mA", other, "electric-current", 25),
        ("battery", 0, "%", other, "battery", 0),
        ("battery", None, "%", other, "battery", -1),
        ("signal_strength", -60, "dBm", other, "rssi", -60),
        ("temperature", None, "°C", "temperatureSensor", "temperature", None),
        ("power", 9e17, "kW", other, power, None),
    ]
    caller = await serve_ihost(
        *(
            Sensor(f"S{number:02}", value, unit, device_class=device_class)
            for number, (device_class, value, unit, *_) in enumerate(table)
        )
    )
    assert [
        (device["display_category"], device["capabilities"], device["state"])
        for device in (await caller.devices()).values()
    ] == [
        (
            category,
            [{"capability": name, "permission": "read"}],
            {} if value is None else {name: {name: value}},
        )
        for *_, category, name, value in table
    ]


async def test_binary_sensor_class_sets_the_category(serve_ihost):
    table = {
        "door": "contactSensor",
        "window": "contactSensor",
        "motion": "motionSensor",
        "occupancy": "motionSensor",
        "moisture": "waterLeakDetector",
        "smoke": "smokeDetector",
        "gas": "sensor",
        "tamper": "sensor",
        "vibration": "sensor",
    }
    caller = await serve_ihost(
        *(BinarySensor(name, device_class=name, is_on=True) for name in table)
    )
    devices = await caller.devices()
    assert {
        name: device["display_category"] for name, device in devices.items()
    } == table
    assert all(
        device["state"] == {"detect": {"detected": True}} for device in devices.values()
    )


async def test_input_boolean_is_switched(hass, serve_ihost):
    caller = await serve_ihost(entities=[await add_toggle(hass, "Vacation")])
    assert await caller.put("Vacation", state=ON) == SUCCESS
    assert hass.states.get("input_boolean.vacation").state == "on"


@pytest.mark.parametrize(
    ("kind", "state"),
    [(Light, level), (Light, color_temp), (Fan, percent), (Cover, percent)],
)
async def test_every_level_reads_back(serve_ihost, kind, state):
    caller = await serve_ihost(kind("Device"))
    path = f"devices/{await caller.serial('Device')}"
    for value in range(1, 101):
        assert await caller.request("PUT", path, {"state": state(value)}) == SUCCESS
        assert state(value).items() <= (await caller.state("Device")).items()


# fmt: off
WRITES = [
    (Light, [level(50)], "on", {"brightness": 128}, ON | level(50) | color_temp(25)),
    (Light, [level(50), OFF], "off", {}, OFF | level(50)),
    (Light, [level(50), level(0)], "off", {}, OFF | level(50)),
    (Light, [ON | level(0)], "on", {"brightness": 1}, ON | level(1) | color_temp(25)),
    (Light, [color_temp(0)], "on", {"color_temp_kelvin": 2000}, ON | level(100) | color_temp(0)),
    (Light, [RED], "on", {"rgb_color": (200, 10, 0)}, ON | level(100) | RED),
    (Fan, [ON], "on", {}, ON | percent(100)),
    (Fan, [percent(30), percent(0)], "off", {}, OFF | percent(0)),
    (Fan, [ON, OFF | percent(30)], "off", {}, OFF | percent(0)),
    (Cover, [percent(20)], "open", {"current_position": 80}, curtain(20)),
    (Cover, [percent(20) | motor("stop")], "open", {"current_position": 80}, curtain(20)),
    (Cover, [motor("open")], "open", {}, curtain(0)),
    (Cover, [motor("open"), motor("close")], "closed", {}, curtain(100)),
    (Valve, [ON], "open", {}, ON),
    (Valve, [ON, OFF], "closed", {}, OFF),
    (PositionValve, [percent(20)], "open", {"current_position": 80}, curtain(20)),
    (PositionValve, [motor("open")], "open", {}, curtain(0)),
]
# fmt: on


@pytest.mark.parametrize(
    ("kind", "writes", "expected_state", "attributes", "shown"), WRITES
)
async def test_write_changes_the_entity_and_reads_back(
    hass, serve_ihost, kind, writes, expected_state, attributes, shown
):
    caller = await serve_ihost(entity := kind("Device"))
    for write in writes:
        assert await caller.put("Device", state=write) == SUCCESS

    state = hass.states.get(entity.entity_id)
    assert state.state == expected_state
    assert attributes.items() <= state.attributes.items()
    assert await caller.state("Device") == shown


@pytest.mark.parametrize("command", ["stop", "lock"])
async def test_moving_cover_without_a_position_is_stopped(serve_ihost, command):
    cover = Cover("Device", current_cover_position=None, is_opening=True)
    caller = await serve_ihost(cover)
    assert await caller.state("Device") == curtain(0, "open")
    await caller.put("Device", state=motor(command))
    assert await caller.state("Device") == curtain(100)


HUE = ["initial_press", "repeat", "short_release", "long_press", "long_release"]
STANDARD = ["press_start", "press_end", "multi_press_end"]


@pytest.mark.parametrize(
    ("types", "fired", "gestures"),
    [
        (["single", "double"], ["single", "single", "double"], "single single double"),
        (HUE, ["initial_press", "short_release", *HUE[:2], *HUE[3:]], "single long"),
        (["ring"], ["ring"], "single"),
        (["KeyPressed", "KeyHeldDown"], ["KeyHeldDown", "KeyPressed"], "long single"),
    ],
)
async def test_vendor_event_types_are_served_as_presses(
    serve_ihost, types, fired, gestures
):
    caller = await serve_ihost(button := Button("Device", event_types=types))
    stream = await caller.listen()
    for event_type in fired:
        button.press(event_type)
    for gesture in gestures.split():
        assert (await stream.next())[1]["payload"] == {
            "press": {"press": f"{gesture}Press"}
        }
    device = (await caller.devices())["Device"]
    assert (device["display_category"], device["state"]) == ("button", {})


async def test_triple_press_is_ignored_and_no_press_is_replayed(hass, serve_ihost):
    caller = await serve_ihost(button := Button("Device", event_types=STANDARD))
    stream = await caller.listen()
    for count in (3, 2):
        button.press("multi_press_end", multi_press_count=count)
    for available in (False, True):
        await hass.async_block_till_done()
        button.report(available=available)
    await set_options(hass, caller.entry)

    assert [(await stream.next())[1].get("payload") for _ in range(4)] == [
        {"press": {"press": "doublePress"}},
        {"online": False},
        {"online": True},
        None,
    ]


@pytest.mark.parametrize("entity_id", ["sensor.power", "vacuum.robot"])
async def test_write_to_a_read_only_or_unmapped_domain_is_refused(hass, entity_id):
    with pytest.raises(UnsupportedError):
        mapping.steps(hass, State(entity_id, "on"), {Key(Kind.ON_OFF): True})
