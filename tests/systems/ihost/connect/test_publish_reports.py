"""Published entities appear on the iHost, and each change is reported once."""

import asyncio

import pytest

from custom_components.gateway_bridge.protocols.ihost.publishing import publisher
from homeassistant.components.climate import ClimateEntityFeature
from homeassistant.helpers import entity_registry as er
from tests.common import set_options, until
from tests.serve.common import OFF, ON, complaints
from tests.serve.entities import (
    BinarySensor,
    Button,
    Cover,
    Fan,
    Light,
    PositionValve,
    Sensor,
    Switch,
    Valve,
    add_toggle,
)

from .common import (
    IS_WHITE,
    RED,
    WHITE,
    is_streaming,
    reload,
    rows,
    show_lamp,
    take_reports,
    until_published,
)

PANEL = "alarm_control_panel.ihost_security"
CLIMATE = {
    "supported_features": ClimateEntityFeature.TARGET_TEMPERATURE
    | ClimateEntityFeature.FAN_MODE,
    "min_temp": 7,
    "max_temp": 30,
    "temperature": 21,
    "current_temperature": 19.5,
}


async def test_each_change_is_reported_once_and_in_order(hass, ihost, publish, version):
    pump = Switch("Pump")
    heat = Sensor("Heat", 20, "°C", device_class="temperature")
    await publish(pump, heat)
    assert await take_reports(hass, ihost) == ["register Heat", "register Pump"]

    pump.report(is_on=True)
    pump.report(extra_state_attributes={"hours": 3})
    heat.report(native_value=21.5)
    heat.report(native_value=21.501)
    pump.report(is_on=False)
    pump.report(available=False)
    pump.report(available=True)
    pump.report(available=False)
    pump.report(available=True, is_on=True)
    assert await take_reports(hass, ihost) == [
        ON,
        {"temperature": {"temperature": 21.5}},
        OFF,
        *("offline", "online", "offline", "online"),
        ON,
    ]


async def test_every_press_counts_once(hass, ihost, publish, version):
    entry = await publish(bell := Button("Bell"))
    await take_reports(hass, ihost)
    for name in ("single_press", "single_press", "long_press"):
        await asyncio.sleep(0.002)  # An event's state is its time, in milliseconds.
        bell.press(name)
    bell.report(available=False)
    bell.report(available=True)
    assert await take_reports(hass, ihost) == [
        *(
            {"press": {"press": f"{gesture}Press"}}
            for gesture in ("single", "single", "long")
        ),
        *("offline", "online"),
    ]
    await reload(hass, entry)
    assert await take_reports(hass, ihost) == []


async def test_every_domain_is_accepted(hass, ihost, publish, version, caplog):
    heater = CLIMATE | {"hvac_modes": ["off", "heat", "auto"]}
    cooler = CLIMATE | {"hvac_modes": ["off", "cool", "dry"], "fan_modes": ["low"]}
    hass.states.async_set("climate.heater", "heat", heater)
    hass.states.async_set("climate.cooler", "cool", cooler | {"fan_mode": "low"})
    detectors = ("door", "motion", "moisture", "smoke", "gas", "tamper", None)
    units = {"temperature": "°F", "humidity": "%", "battery": "%", "power": "kW"}
    units |= {"voltage": "V", "current": "A"}
    entities = [
        *(kind(kind.__name__) for kind in (Switch, Light, Fan, Cover, Button)),
        *(kind(kind.__name__) for kind in (Valve, PositionValve)),
        *(
            BinarySensor(f"Is {device_class}", device_class=device_class)
            for device_class in detectors
        ),
        *(
            Sensor(device_class, 41.5, unit, device_class=device_class)
            for device_class, unit in units.items()
        ),
        Sensor("Signal", -60, "dBm", device_class="signal_strength"),
        Sensor("Not yet known", None, "°C", device_class="temperature"),
    ]
    selected = [entity.entity_id for entity in entities]
    selected += ["climate.heater", "climate.cooler", await add_toggle(hass, "Guests")]
    entry = await publish(*entities, publish_entities=selected)

    assert len(await take_reports(hass, ihost)) == len(selected) == len(ihost.devices)
    shown = ihost.third_party()
    assert {
        name: shown[name]["display_category"] for name in ("cooler", "Fan", "Cover")
    } == {
        "cooler": "airConditioner" if version == 2 else "thermostat",
        "Fan": "fan" if version == 2 else "switch",
        "Cover": "curtain",
    }
    assert shown["temperature"]["state"] == {"temperature": {"temperature": 5.28}}
    await reload(hass, entry)
    assert await take_reports(hass, ihost) == []
    assert complaints(caplog) == []


async def test_a_published_device_does_not_become_a_second_entity(
    hass, ihost, publish, version
):
    entry = await publish()
    own = rows(hass, entry)
    await set_options(hass, entry, publish_entities=[await add_toggle(hass, "Guests")])
    assert await take_reports(hass, ihost) == ["register Guests"]
    await ihost.set_online(*ihost.devices, True)
    await reload(hass, entry)
    assert [row.id for row in rows(hass, entry)] == [row.id for row in own]
    assert list(entry.runtime_data.client.devices) == ["hub"]


async def test_a_name_from_the_console_stays_until_the_entity_is_renamed(
    hass, ihost, publish, version
):
    entry = await publish(pump := Switch("Pump"))
    [serial] = ihost.devices
    await take_reports(hass, ihost)
    await ihost.update_info(serial, name="Well", tags=ihost.devices[serial]["tags"])
    await reload(hass, entry)
    assert await take_reports(hass, ihost) == []

    registry = er.async_get(hass)
    registry.async_update_entity(pump.entity_id, new_entity_id="switch.well")
    await until_published(hass)
    assert list(ihost.third_party()) == ["Well"]
    registry.async_update_entity("switch.well", name="Spring")
    await until_published(hass)
    assert ihost.third_party()["Spring"]["online"]
    assert list(ihost.devices) == [serial]


async def test_the_consoles_name_and_tags_survive_a_new_address(hass, ihost, publish):
    entry = await publish(Switch("Pump"))
    [serial] = ihost.devices
    await take_reports(hass, ihost)
    tags = ihost.devices[serial]["tags"] | {"room": "cellar"}
    await ihost.update_info(serial, name="Well", tags=tags)
    await ihost.arm("home_mode")
    await until(lambda: hass.states.is_state(PANEL, "armed_home"))
    assert is_streaming(entry)

    await hass.config.async_update(internal_url="http://localhost:1")
    assert await take_reports(hass, ihost) == ["register Well"]
    assert ihost.devices[serial]["service_address"].startswith("http://localhost:1/")
    assert ihost.devices[serial]["tags"]["room"] == "cellar"


async def test_a_state_change_is_reported_after_registering_again(hass, ihost, publish):
    heater = CLIMATE | {"hvac_modes": ["heat"], "temperature": 28}
    hass.states.async_set("climate.heater", "heat", heater)
    await publish(publish_entities=["climate.heater"])
    await take_reports(hass, ihost)

    changes = {"max_temp": 25, "temperature": 25, "current_temperature": 20}
    hass.states.async_set("climate.heater", "heat", heater | changes)
    assert await take_reports(hass, ihost) == [
        "register heater",
        {"temperature": {"temperature": 20}},
    ]


@pytest.mark.parametrize("flips", [21, 22])
async def test_a_large_backlog_is_replaced_by_the_current_state(
    hass, ihost, publish, monkeypatch, flips
):
    monkeypatch.setattr(publisher, "MAX_BACKLOG", 5)
    await publish(pump := Switch("Pump"))
    await take_reports(hass, ihost)
    for _ in range(flips):
        pump.report(is_on=not pump.is_on)
    assert len(await take_reports(hass, ihost)) <= 7
    assert ihost.third_party()["Pump"]["state"] == (ON if pump.is_on else OFF)


async def test_a_return_to_an_earlier_color_is_reported(hass, ihost, publish, version):
    show_lamp(hass, "on", **WHITE)
    await publish(publish_entities=["light.lamp"])
    await take_reports(hass, ihost)

    for color in (RED, WHITE, RED):
        show_lamp(hass, "on", **color)
    show_lamp(hass, "off")
    show_lamp(hass, "on", **RED)
    is_red = {"color-rgb": {"red": 255, "green": 0, "blue": 0}}
    assert await take_reports(hass, ihost) == [is_red, IS_WHITE, is_red, OFF, ON]
