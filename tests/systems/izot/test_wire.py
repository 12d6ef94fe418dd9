"""Datapoint names and values."""

import pytest

from custom_components.gateway_bridge.model import Kind
from custom_components.gateway_bridge.protocols.izot import values, wire

SUGGESTED = {
    **dict.fromkeys(("alarm", "control", "scene"), Kind.TEXT),
    **dict.fromkeys(("humidity-status", "illuminance-status"), Kind.TEXT),
    **dict.fromkeys(("occupancy-mode", "brightness", "level"), Kind.TEXT),
    **dict.fromkeys(("color", "color-setting", "scene-2-color"), Kind.READING),
    **dict.fromkeys(("name", "location", "major-version", "minor-version"), Kind.INFO),
    **dict.fromkeys(("state", "state-setting"), Kind.ON_OFF),
    **dict.fromkeys(("button-2-state", "scene-2-state"), Kind.ON_OFF),
    "energy": Kind.ENERGY,
    "humidity": Kind.HUMIDITY,
    "illuminance": Kind.ILLUMINANCE,
    "occupancy": Kind.OCCUPANCY,
    "power": Kind.POWER,
    "pushbutton": Kind.DETECTED,
    "temperature": Kind.TEMPERATURE,
}
AFFIXES = ("{}", "{}-1", "hall-{}", "hall-3-{}", "hall-{}-1", "east-hall-3-{}-12")


def bind(*names):
    """Return each capability's kind, and the names that it reads and writes."""
    rows = (
        {"id": number, "name": name.rstrip("!"), "read_only": name.endswith("!")}
        for number, name in enumerate(names)
    )
    points = wire.bind({}, map(wire.read_datapoint, rows), {})
    return {
        (key.kind, point.read.name, point.write and point.write.name)
        for key, point in points.items()
    }


@pytest.mark.parametrize("form", AFFIXES)
def test_standard_names_map_to_their_kinds(form):
    for spell in (str, lambda name: name.upper().replace("-", "_")):
        kinds = {name: bind(spell(form.format(name))).pop()[0] for name in SUGGESTED}
        assert kinds == SUGGESTED


@pytest.mark.parametrize("form", AFFIXES)
def test_datapoints_and_their_settings_make_one_light(form):
    names = ("state", "state-setting", "color", "color-setting", "level")
    state, set_state, color, set_color, level = map(form.format, names)
    assert bind(set_state, state, color, set_color, level) == {
        (Kind.ON_OFF, state, set_state),
        (Kind.COLOR, color, set_color),
        (Kind.BRIGHTNESS, level, level),
    }


@pytest.mark.parametrize(
    "names",
    [
        ("temperature", "temperature-setting"),
        ("color", "color-setting"),
        ("state", "state-setting!"),
        ("state", "State", "brightness", "level"),
        ("a-1-state", "a-state-1"),
        ("-", "--", "1", "setting", "größe", "two\nlines"),
    ],
)
def test_no_datapoint_is_lost(names):
    reached = {name for _, *pair in bind(*names) for name in pair if name}
    assert reached == {name.rstrip("!") for name in names}


def test_setpoint_does_not_become_a_sensor():
    name = "temperature-setting"
    assert bind(name) == {(Kind.TEXT, name, name)}


def test_device_id_is_its_most_stable_unique_identifier():
    rows = [
        {"id": 1, "uid": "A", "devid": "o1"},
        {"id": 1, "uid": "A", "devid": "o1"},
        {"id": 2, "uid": "0", "devid": "o2"},
        {"id": 3, "uid": "0", "name": "CPU", "type": "cpu", "source": "localhost"},
        {"id": 4, "name": "LED"},
        {"id": "5", "name": "LED"},
        {"name": "No id"},
    ]
    assert [name for name, _ in wire.identities(rows)] == [
        *("uid:A", "devid:o2", "name:localhost/cpu/CPU", "id:4", "id:5")
    ]


@pytest.mark.parametrize(
    ("kind", "raw", "value"),
    [
        (Kind.ON_OFF, " ON ", True),
        (Kind.ON_OFF, False, False),
        (Kind.ON_OFF, 1, True),
        (Kind.ON_OFF, None, None),
        (Kind.OCCUPANCY, 0, True),
        (Kind.OCCUPANCY, "OC_STANDBY", False),
        (Kind.OCCUPANCY, "255", None),
        (Kind.TEMPERATURE, "327.67", None),
        (Kind.TEMPERATURE, "nan", None),
        (Kind.TEMPERATURE, "21,5", None),
        (Kind.BRIGHTNESS, "37.5", 37.5),
        (Kind.BRIGHTNESS, "127.5", None),
        (Kind.COLOR, "1, 2, 3", (1, 2, 3)),
        (Kind.COLOR, "256,0,0", None),
        (Kind.READING, "ok", "ok"),
    ],
)
def test_text_is_parsed_by_kind(kind, raw, value):
    assert values.read(kind, values.text_of(raw)) == value


@pytest.mark.parametrize(
    ("value", "like", "text"),
    [
        (True, "OFF", "ON"),
        (False, "True", "False"),
        (True, "?", "on"),
        (100.0, "", "100"),
        (1e-5, "", "0.00001"),
        (-1e-9, "", "0"),
        (1e16, "", "10000000000000000"),
    ],
)
def test_value_is_written_in_the_style_of_the_previous_one(value, like, text):
    assert values.write(Kind.NUMBER, value, like) == text


@pytest.mark.parametrize(
    ("name", "label", "enabled"),
    [
        ("pushbutton", "Pushbutton", True),
        ("hall-pushbutton-2", "Hall pushbutton 2", True),
        ("energy_hi", "Energy hi", False),
        ("energy_lo", "Energy lo", False),
    ],
)
def test_push_buttons_are_named_and_raw_counters_disabled(name, label, enabled):
    datapoint = wire.read_datapoint({"id": 1, "name": name})
    [point] = wire.bind({}, [datapoint], {}).values()
    assert (point.capability.label, point.capability.enabled) == (label, enabled)
    assert point.write is None
