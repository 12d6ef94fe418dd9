"""Changing a timer's fields."""

import pytest

from custom_components.gateway_bridge.model import InvalidValueError, Timer

WITHOUT_END = Timer(name="T", start=60)
WITH_END = Timer(name="T", start=60, end=120, end_action=False)


@pytest.mark.parametrize(
    ("timer", "changes", "end"),
    [
        (WITHOUT_END, {"end": 0}, (0, False)),
        (WITHOUT_END, {"end": 0, "start_action": False}, (0, True)),
        (WITHOUT_END, {"end": 0, "end_action": True}, (0, True)),
        (WITH_END, {"end": None}, (None, None)),
        (WITH_END, {"end_action": None}, (None, None)),
        (WITH_END, {"start": 180}, (120, False)),
    ],
)
def test_end_and_its_action_go_together(timer, changes, end):
    changed = timer.changed(changes)
    assert (changed.end, changed.end_action) == end


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"name": "x" * 101}, "name"),
        ({"name": "a\0b"}, "name"),
        ({"days": frozenset()}, "days"),
        ({"start": 0, "end": 86400}, "end"),
        ({"end_action": True}, "end"),
    ],
)
def test_invalid_change_names_its_field(changes, field):
    with pytest.raises(InvalidValueError) as caught:
        WITHOUT_END.changed(changes)
    assert caught.value.field == field
