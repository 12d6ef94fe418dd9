"""An entity's Activity names each command's caller and values."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.exposure.activity import describe_step
from tests.serve.entities import Light


async def test_command_leaves_a_logbook_entry_for_its_entity(hass, serve_ihost):
    caller = await serve_ihost(Light("Lamp"))
    entries = async_capture_events(hass, "logbook_entry")

    await caller.put("Lamp", state={"brightness": {"brightness": 40}})

    [entry] = entries
    assert entry.data["entity_id"] == "light.lamp"
    assert entry.data["message"] == (
        'was sent "turn on, brightness 40%" by Panel at 127.0.0.1'
    )


@pytest.mark.parametrize(
    ("action", "data", "words"),
    [
        ("turn_off", {}, "turn off"),
        ("turn_on", {"rgb_color": (255, 0, 9)}, "turn on, rgb color 255/0/9"),
        ("set_cover_position", {"position": 30}, "set cover position to 30%"),
        ("set_hvac_mode", {"hvac_mode": "heat"}, "set hvac mode to heat"),
        ("set_temperature", {"temperature": 23.0}, "set temperature to 23"),
        (
            "turn_on",
            {"variables": {"sound": "alert1", "volume": 50}},
            "turn on, sound alert1, volume 50",
        ),
    ],
)
def test_action_is_put_in_words(action, data, words):
    assert describe_step((action, data)) == f'"{words}"'
