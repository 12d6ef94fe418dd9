"""How devices with channels and options are listed, and commanded."""

import pytest

from custom_components.gateway_bridge.model import (
    WRITABLE,
    Capability,
    Category,
    Device,
    InvalidValueError,
    Key,
    Kind,
)
from custom_components.gateway_bridge.protocols.ihost import wire

ONE = Key(Kind.ON_OFF, "1")
TWO = Key(Kind.ON_OFF, "2")
STRIP = Device(
    id="1",
    name="Strip",
    category=Category.SWITCH,
    capabilities={ONE: WRITABLE, TWO: WRITABLE},
    state={ONE: True, TWO: True},
)


def parse(state):
    return wire.parse_command(STRIP, wire.bind(STRIP, 1), state)


def test_channels_are_commanded_by_name():
    assert parse({"toggle": {"2": {"toggleState": "toggle"}}}) == {TWO: False}
    with pytest.raises(InvalidValueError, match=r"state\.toggle\.3 must be"):
        parse({"toggle": {"3": {"toggleState": "on"}}})
    with pytest.raises(InvalidValueError, match="toggle must be an object"):
        parse({"toggle": "on"})


def test_options_are_listed():
    device = Device(
        id="1",
        name="Radiator",
        category=Category.CLIMATE,
        capabilities={
            Key(Kind.THERMOSTAT_MODE): Capability(options=("manual", "eco")),
            Key(Kind.TARGET_TEMPERATURE, "manual"): Capability(
                writable=True, minimum=4, maximum=35, step=0.5
            ),
        },
    )
    entries = wire.write_device(device, 1)["capabilities"]
    assert [(entry["name"], entry["configuration"]) for entry in entries] == [
        ("thermostat-mode", {"supportedModes": ["MANUAL", "ECO"]}),
        (
            "manual-mode",
            {
                "temperature": {"min": 4, "max": 35, "increment": 0.5, "scale": "c"},
                "mappingMode": "MANUAL",
            },
        ),
    ]
