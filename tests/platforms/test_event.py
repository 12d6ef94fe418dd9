"""Wireless buttons."""

import json

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.core import callback
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.setup import async_setup_component
from tests.common import until, until_state
from tests.simulators.ihost.builder import cap, device
from tests.systems.ihost.connect.common import connect, is_streaming, until_attributes

BELL = "event.bell_button"
SINGLE = {"press": {"press": "singlePress"}}


def watch(hass, entity_ids):
    """Return a list that collects state changes, in order."""
    changes = []

    @callback
    def record(event):
        changes.append(event)

    async_track_state_change_event(hass, entity_ids, record)
    return changes


async def test_entities(table, snapshot):
    assert table("event") == snapshot


async def test_equal_presses_are_separate_events(hass, ihost):
    await connect(hass, ihost, "button-1")
    changes = watch(hass, BELL)
    for _ in range(5):
        ihost.change_state("button-1", SINGLE)
    await until(lambda: len(changes) == 5)
    assert len({change.data["new_state"].state for change in changes}) == 5
    assert hass.states.get(BELL).attributes["event_type"] == "single_press"


async def test_other_reports_and_reconnecting_fire_no_event(hass, ihost):
    entry = await connect(hass, ihost, "button-1")
    await ihost.report("button-1", SINGLE)
    pressed = await until_attributes(hass, BELL, event_type="single_press")

    await ihost.report("button-1", {"press": {"press": "wiggle"}})
    await ihost.report("button-1", {"battery": {"battery": 50}})
    await until_state(hass, "sensor.bell_button_battery", "50")
    ihost.drop_streams()
    await ihost.report("button-1", SINGLE | {"battery": {"battery": 40}})
    await until_state(hass, "sensor.bell_button_battery", "40")
    await until(lambda: is_streaming(entry))
    assert hass.states.get(BELL).state == pressed.state


async def test_each_button_of_a_remote_has_its_own_entity(hass, ihost):
    await connect(hass, ihost, "button-2")
    await ihost.report("button-2", {"multi-press": {"2": {"press": "doublePress"}}})
    await until_attributes(
        hass, "event.scene_remote_button_2", event_type="double_press"
    )
    assert hass.states.get("event.scene_remote_button_1").state == "unknown"


@pytest.mark.parametrize("version", [1, 2])
async def test_a_radio_remote_has_numbered_buttons(hass, ihost, version):
    ihost.version = version
    names = {"buttonInfoList": [{"rfChl": "0", "name": "Open"}]}
    tags = {"_smartHomeConfig": {"rfGatewayConfig": names}}
    press = cap("press", "5", actions=["0", "5"])
    await connect(hass, ihost, device("gate", "button", press, tags=tags))
    buttons = ["event.gate_open", "event.gate_button_5"]
    assert hass.states.async_entity_ids("event") == [*buttons, "event.ihost_alarm"]
    assert "multi_press" not in hass.states.get(buttons[0]).attributes["event_types"]
    changes = watch(hass, buttons)

    for number in "0095":
        await ihost.report("gate", {"press": {"press": number}})

    await until_attributes(hass, buttons[1], event_type="single_press")
    await hass.async_block_till_done()
    assert [change.data["entity_id"] for change in changes] == [buttons[0], *buttons]


async def test_press_fires_once_and_also_matches_the_standard_event_type(hass, ihost):
    await connect(hass, ihost, "button-1")
    changes = watch(hass, BELL)
    for press in ("doublePress", "longPress", "singlePress"):
        await ihost.report("button-1", {"press": {"press": press}})
    await until_attributes(hass, BELL, event_type="single_press")
    await hass.async_block_till_done()

    states = [change.data["new_state"] for change in changes]
    event_types = states[0].attributes["event_types"]
    assert [
        [name for name in event_types if state.attributes["event_type"] == name]
        for state in states
    ] == [
        ["double_press", "multi_press"],
        ["long_press", "long_press_end"],
        ["single_press"],
    ]
    assert [state.attributes.get("press_count") for state in states] == [2, None, None]
    sent = [json.loads(state.as_dict_json)["attributes"] for state in states]
    released = ["double_press", "long_press", "single_press"]
    assert [attributes["event_type"] for attributes in sent] == released


@pytest.mark.parametrize(
    ("press", "event_type"),
    [("doublePress", "double_press"), ("longPress", "long_press")],
)
async def test_automations_on_released_event_types_run_once(
    hass, ihost, press, event_type
):
    entry = await connect(hass, ihost, "button-1")
    any_event = {"trigger": "state", "entity_id": BELL}
    of_type = {"entity_id": BELL, "attribute": "event_type"}
    template = f"{{{{ trigger.to_state.attributes.event_type == '{event_type}' }}}}"
    received = {"target": {"entity_id": BELL}, "options": {"event_type": [event_type]}}
    automations = {
        "any event": (any_event, []),
        "attribute": ({"trigger": "state", "to": event_type} | of_type, []),
        "condition": (any_event, {"condition": "state", "state": event_type} | of_type),
        "received": ({"trigger": "event.received"} | received, []),
        "template": (any_event, template),
    }
    config = [
        {"alias": alias, "triggers": trigger, "conditions": condition}
        | {"actions": [], "mode": "parallel"}
        for alias, (trigger, condition) in automations.items()
    ]
    assert await async_setup_component(hass, "automation", {"automation": config})
    await hass.async_block_till_done()
    runs = async_capture_events(hass, "automation_triggered")

    await ihost.report("button-1", {"press": {"press": press}})
    await until_attributes(hass, BELL, event_type=event_type)
    await hass.async_block_till_done()
    assert sorted(run.data["name"] for run in runs) == list(automations)

    await hass.config_entries.async_reload(entry.entry_id)
    await until_attributes(hass, BELL, event_type=event_type)
