"""The device formats that add-ons send, and how the other API version lists them."""

import json

import pytest

from custom_components.gateway_bridge.diagnostics import (
    async_get_config_entry_diagnostics,
)
from custom_components.gateway_bridge.protocols.ihost.wire.traits import TRAITS
from tests.serve.common import ON, SUCCESS, complaints
from tests.simulators.ihost import IHostSimulator

from .common import accepted, both_versions, refusal


def mode(name, value):
    return {"mode": {name: {"modeValue": value}}}


def toggle(name, word):
    return {"toggle": {name: {"toggleState": word}}}


def entries(addon, state):
    """Return the capability entries that a state object needs."""
    return [
        addon.capability(capability, **({"name": name} if name else {}))
        for capability, content in state.items()
        for name in (content if capability in {"mode", "toggle"} else [None])
    ]


@both_versions
async def test_add_on_can_register_every_type_of_device(
    hass, caller, addon, version, caplog
):
    """An add-on can register every type of device that the iHost simulator lists."""
    gateway = IHostSimulator(version=version)
    listed = [gateway.view(device, version) for device in gateway.devices.values()]
    refused = {"camera", "gadget"}
    listed = [
        row for row in listed if row["name"] and row["display_category"] not in refused
    ]
    for row in listed:
        given = {"state": row.get("state") or {}, "service_address": addon.url}
        await addon.register(addon.endpoint(row["serial_number"], **row | given))
    await hass.async_block_till_done()

    for other in (1, 2):
        rows = (await caller.speaking(other).devices()).values()
        assert len(rows) == len(listed)
        for entry in (entry for row in rows for entry in row["capabilities"]):
            assert entry["permission"].isdigit() == (other == 2)
            assert ("configuration" if other == 2 else "settings") not in entry
    domains = {state.domain for state in hass.states.async_all()}
    assert domains >= {"binary_sensor", "climate", "cover", "event", "fan", "light"}
    assert complaints(caplog) == []


@pytest.mark.parametrize(
    ("version", "category", "own", "other"),
    [
        (1, "contactSensor", {"detect": {"detected": True}}, {"contact": {"contact": True}}),
        (2, "smokeDetector", {"smoke": {"smoke": True}}, {"detect": {"detected": True}}),
        (1, "thermostat", toggle("child-lock", "on"), {"child-lock": {"powerState": "on"}}),
        (2, "thermostat", {"eco": {"powerState": "on"}}, toggle("eco", "on")),
        (2, "fan", mode("fanLevel", "high"), {"percentage": {"percentage": 100}}),
        (1, "fanLight", mode("fanLevel", "high"), mode("fanLevel", "high")),
        (2, "light", mode("lightMode", "color"), mode("lightMode", "color")),
        (2, "curtain", *[{"percentage": {"percentage": 30}}] * 2),
    ],
)  # fmt: skip
async def test_device_is_converted_for_the_other_api_version(
    caller, addon, version, category, own, other
):
    fields = {"display_category": category, "capabilities": entries(addon, own)}
    await addon.register(addon.endpoint(state={}, **fields))
    same_version = caller.speaking(version)
    other_version = caller.speaking(3 - version)
    streams = await same_version.listen(), await other_version.listen()

    assert await other_version.put("Kettle", state=other) == SUCCESS

    assert addon.directives[0]["payload"] == {"state": own}
    for client, stream, state in zip(
        (same_version, other_version), streams, (own, other), strict=True
    ):
        assert await client.state("Kettle") == state
        assert await stream.payloads(1) == [("updateDeviceState", state)]
    listed_as = (await other_version.devices())["Kettle"]["display_category"]
    assert (listed_as == category) != (category == "fan"), "version 1 has no fans"


async def test_inexact_capability_entries_are_normalised(hass, caller, addon):
    loose = [
        {"capability": "power", "permission": "readWrite", "name": "", "settings": ""},
        {"capability": "toggle", "permission": "1100", "name": 1},
        {"capability": "toggle", "permission": "1100", "name": "2"},
        {"capability": "rssi", "permission": "0100"},
    ]
    state = {
        "toggle": {channel: {"toggleState": "off"} for channel in "12"},
        "rssi": None,
    }
    await addon.register(addon.endpoint(capabilities=loose, state=state))
    client = caller.speaking(2)
    stream = await client.listen()

    state["toggle"]["2"] = {"toggleState": "on"}
    assert accepted(await addon.report("kettle", state=state | {"_updateTime": 5}))
    assert await client.put("Kettle", state=ON) == SUCCESS

    assert await stream.payloads(1) == [("updateDeviceState", toggle("2", "on"))]
    assert (await client.devices())["Kettle"]["capabilities"][:2] == [
        {"capability": "power", "permission": "1100"},
        {"capability": "toggle", "permission": "1100", "name": "1"},
    ]
    assert addon.directives[0]["payload"] == {"state": ON}


async def test_every_reported_press_is_streamed_even_if_repeated(hass, caller, addon):
    press, button_0 = ({"press": {"press": name}} for name in ("doublePress", "0"))
    fields = {"display_category": "button", "capabilities": entries(addon, press)}
    await addon.register(addon.endpoint("Remote", state=press, **fields))
    client = caller.speaking(2)
    streams = await client.listen(), await caller.listen()
    assert hass.states.get("event.remote").state == "unknown"

    for state in (press, press, button_0):
        assert accepted(await addon.report("remote", state=state))
    assert await client.put("Remote", state=button_0) == SUCCESS

    assert hass.states.get("event.remote").attributes["event_type"] == "double_press"
    assert addon.directives[0]["payload"] == {"state": button_0}
    for stream in streams:
        assert [payload for _, payload in await stream.payloads(3)] == [
            press,
            press,
            button_0,
        ]


async def test_radio_remote_gets_an_event_entity_for_each_button(hass, caller, addon):
    actions = {"type": "enum", "permission": "01", "values": ["0", "1"]}
    entry = addon.capability("press", settings={"actions": actions})
    fields = {"display_category": "button", "capabilities": [entry], "state": {}}
    await addon.register(addon.endpoint("Remote", **fields))
    press = {"press": {"press": "1"}}

    assert accepted(await addon.report("remote", state=press))
    assert await caller.speaking(2).put("Remote", state=press) == SUCCESS

    assert hass.states.get("event.remote_button_0").state == "unknown"
    pressed = hass.states.get("event.remote_button_1")
    assert pressed.attributes["event_type"] == "single_press"
    assert addon.directives[0]["payload"] == {"state": press}
    assert (await caller.devices())["Remote"]["capabilities"] == [
        {"capability": "press", "permission": "readWrite"}
    ]


async def test_placeholder_values_give_unknown_states(hass, caller, addon):
    state = mode("lightMode", "nightLight") | {
        "battery": {"battery": -1},
        "percentage": {"percentage": 255},
        "temperature": {"temperature": None},
    }
    fields = {"display_category": "curtain", "capabilities": entries(addon, state)}
    await addon.register(addon.endpoint(state=state, **fields))
    assert hass.states.get("sensor.kettle_battery").state == "unknown"
    assert hass.states.get("cover.kettle").state == "unknown"
    assert "battery" in refusal(
        await addon.report("kettle", state={"battery": {"battery": "full"}})
    )


async def test_colours_are_listed_as_reported(hass, caller, addon):
    red = {"color-rgb": {"red": 255, "green": 0, "blue": 0}}
    warm = {"color-temperature": {"colorTemperature": 0}}
    state = ON | red | warm
    await addon.register(
        addon.endpoint(capabilities=entries(addon, state), state=state)
    )
    client = caller.speaking(2)
    stream = await client.listen()

    for report, color_mode in ((warm, "color_temp"), (red, "rgb")):
        await addon.report("kettle", state=report)
        assert hass.states.get("light.kettle").attributes["color_mode"] == color_mode

    assert await client.state("Kettle") == state
    await addon.report("kettle", online=False)
    assert await stream.payloads(1) == [("updateDeviceOnline", {"online": False})]


@pytest.mark.parametrize("permission", ["read", "write", "readWrite"])
async def test_every_capability_is_accepted_without_options_or_state(
    hass, caller, addon, permission, caplog
):
    names = {
        (trait.capability, "3" if trait.name is ... else trait.name) for trait in TRAITS
    }
    everything = [
        addon.capability(capability, permission, name=name)
        for capability, name in sorted(names, key=str)
    ]
    await addon.register(
        *(
            addon.endpoint(
                category, display_category=category, capabilities=everything, state={}
            )
            for category in ("curtain", "fanLight", "airConditioner")
        )
    )
    await hass.async_block_till_done()
    assert "null" not in json.dumps(await caller.devices())
    assert hass.states.get("climate.airconditioner").state == "unknown"
    assert complaints(caplog) == []


async def test_channel_power_on_state_is_converted_for_version_1(caller, addon):
    addon.version = 1
    channel = addon.capability("toggle", name="1")
    startup = addon.capability("startup", components=[{"capability": "power"}, channel])
    await addon.register(addon.endpoint(capabilities=[channel, startup], state={}))
    state = {"toggle-startup": {"1": {"startup": "stay"}}}
    assert await caller.speaking(2).put("Kettle", state=state) == SUCCESS
    assert addon.directives[0]["payload"]["state"] == {
        "toggle": {"1": {"startup": "stay"}}
    }
    assert await caller.speaking(2).state("Kettle") == state


async def test_diagnostics_show_an_unknown_capability(hass, caller, addon):
    entry = {"capability": "tea-strength", "permission": "read"}
    state = {"tea-strength": {"level": 3}}
    endpoint = addon.endpoint(capabilities=[entry], state=state, tags={"a": "private"})
    await addon.register(endpoint)

    report = await async_get_config_entry_diagnostics(hass, caller.entry)

    [row] = report["gateway"]["rows"]
    assert row["capabilities"][0]["capability"] == "tea-strength"
    assert row["state"] == state
    for secret in ("private", endpoint["service_address"], caller.token):
        assert secret not in str(report)
