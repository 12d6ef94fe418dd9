"""How core's standard button event types map to gestures."""

from itertools import pairwise

import pytest

from custom_components.gateway_bridge.exposure.mapping import gesture
from homeassistant.core import State

EDGES = "press_start press_end"
HOLD = "long_press_start long_press_end"
ALL = f"{EDGES} {HOLD} single_press multi_press"


@pytest.mark.parametrize(
    ("event_types", "fired", "served"),
    [
        (ALL, f"{EDGES} single_press", "single"),
        (ALL, f"{EDGES} {EDGES} multi_press:2", "double"),
        (ALL, f"{EDGES} {EDGES} {EDGES} multi_press:3", ""),
        (ALL, f"press_start {HOLD} press_end", "long"),
        ("single_press multi_press", "single_press multi_press:1", "single"),
        ("press_end multi_press_end", "press_end multi_press_end:1", "single"),
        ("multi_press_end", "multi_press_end:1 multi_press_end:2", "single double"),
        (f"{EDGES} {HOLD}", f"press_start {HOLD} press_end {EDGES}", "long single"),
        (f"{EDGES} {HOLD}", "press_start long_press_start press_end", "long"),
        (f"press_end {HOLD}", f"{HOLD} press_end", "long single"),
        ("single_press long_press_end", "long_press_end", "long"),
    ],
)
def test_each_press_is_served_once(event_types, fired, served):
    states = [State("event.remote", "unknown")]
    for second, event in enumerate(fired.split()):
        event_type, _, count = event.partition(":")
        attributes = {"event_types": event_types.split(), "event_type": event_type}
        if count:
            attributes["press_count"] = int(count)
        moment = f"2026-01-01T10:00:{second:02}.000+00:00"
        states.append(State("event.remote", moment, attributes))

    found = [gesture(old, new) for old, new in pairwise(states)]
    assert list(filter(None, found)) == [f"{name}_press" for name in served.split()]
