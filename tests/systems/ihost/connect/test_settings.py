"""A device's settings become entities, from the description that it lists."""

import pytest

from custom_components.gateway_bridge.protocols.ihost.wire.settings import MAX_SETTINGS
from homeassistant.const import EntityCategory
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from tests.common import call, until, until_state
from tests.simulators.ihost import device
from tests.simulators.ihost.products import (
    inching_relay,
    presence_sensor,
    radiator_valve,
)

from .common import commands, connect, is_streaming, rows

OFFSET = "number.valve_temperature_offset"
FROST = "number.valve_frost_protection_temperature"


def writes(ihost):
    return [request.json for request in ihost.received("PUT")]


def gadget(**settings):
    entry = {"capability": "system", "permission": "0010", "settings": settings}
    return device("gadget", "sensor", (entry, {}))


def setting(kind, permission="11", **description):
    return {"type": kind, "permission": permission, **description}


def config_entities(hass, entry):
    return {
        row.entity_id: row.unique_id
        for row in rows(hass, entry)
        if row.entity_category is EntityCategory.CONFIG and "ihost" not in row.entity_id
    }


async def test_calibration_is_written_as_the_vendors_node_writes_it(
    hass, ihost, version
):
    await connect(hass, ihost, radiator_valve())
    state = hass.states.get(OFFSET)
    shown = ("min", "max", "step", "unit_of_measurement")
    assert [state.state, *map(state.attributes.get, shown)] == ["0.4", -7, 7, 0.2, "°C"]

    await call(hass, "number.set_value", OFFSET, value=1)
    change = {
        1: {"permission": "read", "configuration": {"calibration": {"value": 1}}},
        2: {"permission": "1010", "settings": {"temperatureCalibration": {"value": 1}}},
    }[version]
    assert writes(ihost) == [{"capabilities": [{"capability": "temperature"} | change]}]
    assert hass.states.get(OFFSET).state == "1"


async def test_write_shows_what_the_gateway_lists_afterwards(hass, ihost):
    await connect(hass, ihost, radiator_valve())
    ihost.announces_settings = False
    await call(hass, "number.set_value", OFFSET, value=-2)
    assert hass.states.get(OFFSET).state == "-2"
    ihost.obeys = False
    await call(hass, "number.set_value", OFFSET, value=3)
    assert hass.states.get(OFFSET).state == "-2"


async def test_partial_event_changes_a_value_and_keeps_its_range(hass, ihost):
    await connect(hass, ihost, radiator_valve())
    settings = {"temperatureCalibration": {"value": 2.2}}
    change = {"capabilities": [{"capability": "temperature", "settings": settings}]}
    await ihost.send_event("updateDeviceInfo", "valve", change)
    assert (await until_state(hass, OFFSET, "2.2")).attributes["max"] == 7


async def test_refusal_reaches_the_user_with_its_reason(hass, ihost):
    await connect(hass, ihost, radiator_valve())
    ihost.fail_next(110006, "the valve is asleep", method="PUT")
    with pytest.raises(HomeAssistantError, match=r"Valve.*the valve is asleep"):
        await call(hass, "number.set_value", OFFSET, value=1)
    assert hass.states.get(OFFSET).state == "0.4"


@pytest.mark.parametrize("value", [7.2, "nan"])
async def test_value_outside_the_range_is_not_sent(hass, ihost, value):
    await connect(hass, ihost, radiator_valve())
    with pytest.raises(ServiceValidationError):
        await call(hass, "number.set_value", OFFSET, value=value)
    assert writes(ihost) == []


async def test_inching_and_presence_settings_can_be_changed(hass, ihost, version):
    await connect(hass, ihost, inching_relay(), presence_sensor())
    delay = hass.states.get("number.relay_inching_delay").attributes
    assert (delay["min"], delay["unit_of_measurement"]) == (500, "ms")
    for action, entity_id, data, expected in (
        ("switch.turn_on", "switch.relay_inching", {}, "on"),
        ("select.select_option", "select.relay_inching_state", {"option": "on"}, "on"),
        ("number.set_value", "number.relay_inching_delay", {"value": 2500}, "2500"),
        (
            "number.set_value",
            "number.presence_detection_interval",
            {"value": 150},
            "150",
        ),
        (
            "number.set_value",
            "number.presence_detection_sensitivity",
            {"value": 3},
            "3",
        ),
    ):
        await call(hass, action, entity_id, **data)
        assert hass.states.get(entity_id).state == expected


async def test_settings_keep_their_ids_when_the_firmware_gains_version_2(hass, ihost):
    ihost.version = 1
    products = (radiator_valve(), inching_relay(), presence_sensor())
    entry = await connect(hass, ihost, *products)
    before = config_entities(hass, entry)
    assert len(before) == 7

    ihost.version = 2
    await until(
        lambda: entry.runtime_data.client.api.version == 2 and is_streaming(entry)
    )
    await hass.async_block_till_done()
    assert config_entities(hass, entry) == before


async def test_settings_of_a_new_product_need_no_code(hass, ihost):
    await connect(
        hass,
        ihost,
        gadget(
            ledLevel=setting("numeric", value=3, min=1, max=9, unit="lm"),
            nightMode=setting("boolean", value=False),
            beepCount=setting("enum", value=1, values=[1, 2]),
        ),
    )
    level = hass.states.get("number.gadget_led_level")
    assert (level.name, level.attributes["unit_of_measurement"]) == (
        "Gadget Led level",
        "lm",
    )
    await call(hass, "switch.turn_on", "switch.gadget_night_mode")
    await call(hass, "select.select_option", "select.gadget_beep_count", option="2")
    assert [write["capabilities"][0]["settings"] for write in writes(ihost)] == [
        {"nightMode": {"value": True}},
        {"beepCount": {"value": 2}},
    ]
    assert hass.states.get("select.gadget_beep_count").state == "2"


async def test_read_only_and_malformed_settings_get_no_entity(hass, ihost):
    entry = await connect(
        hass,
        ihost,
        gadget(
            fixed=setting("numeric", "01", value=1),
            levelRange=setting("numeric", min=1, max=9),
            nested=setting("object", value={}),
            noOptions=setting("enum", value="a", values=[None]),
            oddType=setting(["numeric"], value=1),
            oddPermission=setting("numeric", {}, value=1),
            bare=5,
            wrongValue=setting("boolean", value="yes"),
        ),
    )
    assert list(config_entities(hass, entry)) == ["switch.gadget_wrong_value"]
    assert hass.states.get("switch.gadget_wrong_value").state == "unknown"


async def test_settings_per_device_are_limited(hass, ihost):
    many = {f"flag{n}": setting("boolean", value=True) for n in range(MAX_SETTINGS + 1)}
    entry = await connect(hass, ihost, gadget(**many))
    assert len(config_entities(hass, entry)) == MAX_SETTINGS


async def test_display_unit_is_enabled_once_per_thermostat(hass, ihost):
    unit = {"temperatureUnit": setting("enum", value="c", values=["c", "f"])}
    valve = radiator_valve()
    for capability in valve["capabilities"][1:]:
        capability.pop("configuration")
        capability["settings"] = unit
    entry = await connect(hass, ihost, valve)
    assert hass.states.async_entity_ids("select") == ["select.valve_display_unit"]
    disabled = [row for row in rows(hass, entry) if row.disabled]
    assert [row.disabled_by for row in disabled] == [
        er.RegistryEntryDisabler.INTEGRATION
    ] * 3


async def test_frost_temperature_is_the_eco_setpoint(hass, ihost, version):
    hass.config.units = US_CUSTOMARY_SYSTEM
    await connect(hass, ihost, radiator_valve())
    await call(hass, "number.set_value", FROST, value=42)
    assert commands(ihost) == [
        {"thermostat-target-setpoint": {"eco-mode": {"targetSetpoint": 5.5}}}
    ]
    await until_state(hass, FROST, "41.9")
