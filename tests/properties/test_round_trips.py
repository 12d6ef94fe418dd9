"""Model values survive encoding and decoding, to the precision of each API."""

from dataclasses import replace

from hypothesis import given, settings, strategies as st
import orjson
import pytest

from custom_components.gateway_bridge.model import (
    READ_ONLY,
    WRITABLE,
    Capability,
    Category,
    Device,
    Key,
    Kind,
    Timer,
)
from custom_components.gateway_bridge.model.timer import DAY
from custom_components.gateway_bridge.protocols.gem import wire as gem
from custom_components.gateway_bridge.protocols.ihost import wire as ihost
from custom_components.gateway_bridge.protocols.izot import values, wire as izot
from custom_components.gateway_bridge.protocols.izot.server import points
from custom_components.gateway_bridge.protocols.open_wemo import wire as open_wemo
from custom_components.gateway_bridge.protocols.open_wemo.wire import Dialect
from custom_components.gateway_bridge.protocols.wemo_common.insight import (
    InsightReading,
    InsightState,
)

seeded = settings(max_examples=100, derandomize=True, database=None, deadline=None)

PERCENT = Capability(writable=True, minimum=0, maximum=100)
NAMES = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=30)


def hundredths(low, high):
    return st.integers(low * 100, high * 100).map(lambda number: number / 100)


KINDS = {
    Kind.ON_OFF: (WRITABLE, st.booleans()),
    Kind.LOCK: (WRITABLE, st.booleans()),
    Kind.BRIGHTNESS: (PERCENT, st.integers(1, 100)),
    Kind.SPEED: (PERCENT, st.integers(1, 100)),
    Kind.POSITION: (PERCENT, st.integers(0, 100)),
    Kind.COLOR: (WRITABLE, st.tuples(*[st.integers(0, 255)] * 3)),
    Kind.TEMPERATURE: (READ_ONLY, hundredths(-50, 150)),
    Kind.HUMIDITY: (READ_ONLY, st.integers(0, 100)),
    Kind.BATTERY: (READ_ONLY, st.integers(0, 100)),
    Kind.POWER: (READ_ONLY, hundredths(0, 4000)),
    Kind.VOLTAGE: (READ_ONLY, hundredths(0, 260)),
    Kind.ENERGY: (READ_ONLY, hundredths(0, 10**6)),
    Kind.READING: (READ_ONLY, hundredths(-(10**6), 10**6)),
    **dict.fromkeys(
        (Kind.CONTACT, Kind.MOTION, Kind.OCCUPANCY, Kind.LEAK, Kind.SMOKE),
        (READ_ONLY, st.booleans()),
    ),
}


def devices(category, *kinds):
    """Return devices of one shape, with any values."""
    return st.builds(
        Device,
        id=st.just("1"),
        name=NAMES,
        category=st.just(category),
        capabilities=st.just({Key(kind): KINDS[kind][0] for kind in kinds}),
        state=st.fixed_dictionaries({Key(kind): KINDS[kind][1] for kind in kinds}),
    )


def sensors(*kinds):
    return st.one_of(devices(Category.SENSOR, kind) for kind in kinds)


def sent(value):
    """Return a value as the other side gets it."""
    return orjson.loads(orjson.dumps(value))


def writable(device):
    return {
        key: device.state[key]
        for key, capability in device.capabilities.items()
        if capability.writable
    }


def lit(device):
    """Return a device switched on: GEM and IzoT show no level while it is off."""
    return device.with_state({Key(Kind.ON_OFF): True})


SWITCHES = devices(Category.SWITCH, Kind.ON_OFF)
DIMMERS = devices(Category.LIGHT, Kind.ON_OFF, Kind.BRIGHTNESS)
COLOR_LAMPS = devices(Category.LIGHT, Kind.ON_OFF, Kind.BRIGHTNESS, Kind.COLOR)
BLINDS = devices(Category.COVER, Kind.POSITION)

IHOST_DEVICES = (
    SWITCHES
    | DIMMERS
    | COLOR_LAMPS
    | BLINDS
    | devices(Category.PLUG, Kind.ON_OFF, Kind.POWER, Kind.VOLTAGE)
    | devices(Category.SENSOR, Kind.TEMPERATURE, Kind.HUMIDITY, Kind.BATTERY)
    | sensors(Kind.CONTACT, Kind.MOTION, Kind.LEAK, Kind.SMOKE)
)


@pytest.mark.parametrize("version", [1, 2])
@seeded
@given(device=IHOST_DEVICES)
def test_ihost_devices_survive_a_round_trip(version, device):
    row = sent(ihost.write_device(device, version))
    mirror = ihost.CachedDevice(row | {"serial_number": "1", "online": True})
    back = mirror.device
    assert back.name == device.name
    assert {key: back.state[key] for key in device.state} == device.state
    assert writable(back).keys() == writable(device).keys()

    command = sent(ihost.write_state(mirror.bindings, writable(device)))
    bindings = ihost.bind(device, version)
    assert ihost.parse_command(device, bindings, command) == writable(device)


@seeded
@given(
    device=SWITCHES
    | DIMMERS.map(lit)
    | BLINDS
    | devices(Category.FAN, Kind.ON_OFF, Kind.SPEED).map(lit)
    | devices(Category.LOCK, Kind.LOCK)
    | sensors(Kind.READING)
)
def test_gem_zones_survive_a_round_trip(device):
    control = gem.control_of(device)
    row = sent(gem.write_zone(device, control))
    assert gem.read_control(row, control.subsystems[0]) is control
    capabilities, state = gem.read_zone(control, row, set(row), dims=False)
    assert {key: state[key] for key in device.state} == device.state

    if wanted := writable(device):
        back = replace(device, capabilities=capabilities, state=state)
        asked = {}
        for command in sent(gem.write_commands(back, wanted)):
            asked |= gem.parse_command(device, control, command)
        assert asked == wanted


@seeded
@given(
    device=SWITCHES
    | DIMMERS.map(lit)
    | COLOR_LAMPS.map(lit)
    | BLINDS
    | sensors(Kind.TEMPERATURE, Kind.HUMIDITY, Kind.POWER, Kind.ENERGY, Kind.OCCUPANCY)
)
def test_izot_devices_survive_a_round_trip(device):
    served = points.points_of(device)
    datapoints = [
        izot.read_datapoint(
            {
                "id": number,
                "name": name,
                "value": points.text_of(device, point.key),
                "read_only": point.read_only,
            }
        )
        for number, (name, point) in enumerate(served.items())
    ]
    row = {"name": device.name, "type": points.type_of(device)}
    bound = izot.bind(row, datapoints, {})
    back = izot.read_device("1", row, bound)
    assert (back.name, back.state) == (device.name, device.state)

    for key, value in writable(device).items():
        target = bound[key].write
        text = values.write(key.kind, value, target.text)
        assert points.parse(device, served[target.name], text) == {key: value}


@st.composite
def timers(draw):
    end = draw(st.none() | st.integers(0, DAY - 1))
    return Timer(
        id=draw(st.integers(1, 2**31)),
        name=draw(NAMES),
        start=draw(st.integers(0, DAY - 1)),
        start_action=draw(st.booleans()),
        end=end,
        end_action=None if end is None else draw(st.booleans()),
        days=draw(st.frozensets(st.integers(0, 6), min_size=1)),
        enabled=draw(st.booleans()),
    )


@pytest.mark.parametrize("dialect", Dialect)
@seeded
@given(timer=timers())
def test_open_wemo_timers_survive_a_round_trip(dialect, timer):
    row = sent(open_wemo.write_timer(timer, dialect) | {"ruleId": timer.id})
    if dialect is Dialect.BRIDGE and timer.end == 0:
        timer = replace(timer, end=DAY)  # In this dialect, an end of 0 means no end.
    assert open_wemo.read_timer(row, dialect) == timer


@pytest.mark.parametrize("dialect", Dialect)
@seeded
@given(
    state=st.sampled_from(InsightState),
    reading=st.builds(
        InsightReading,
        watts=hundredths(0, 4000),
        today=hundredths(0, 100),
        total=hundredths(0, 10**5),
        on_for=st.integers(0, 3599),
        on_today=st.integers(0, 1440).map(lambda minutes: minutes * 60),
        on_total=st.integers(0, 10**8),
        threshold=hundredths(0, 50),
    ),
)
def test_open_wemo_readings_survive_a_round_trip(dialect, state, reading):
    reply = sent(open_wemo.write_insight(state, 0, reading, dialect))
    back = open_wemo.read_insight(reply)
    fields = ["watts", "today", "total", "on_for", "on_today"]
    if dialect is Dialect.BRIDGE:
        fields += ["on_total", "threshold"]
    for name in fields:
        assert getattr(back, name) == pytest.approx(getattr(reading, name)), name
    assert open_wemo.read_state(sent(int(state))) is state
