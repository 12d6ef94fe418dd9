"""Event entities, as buttons."""

from homeassistant.components.event.const import ATTR_EVENT_TYPE, ATTR_EVENT_TYPES
from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN, Platform
from homeassistant.core import HomeAssistant, State

from ...model import Capability, Category, Gesture, Key, Kind
from .base import MappedState

# Integrations choose their own event types, and many fire several for one press. For
# each gesture, only the first of these types that the entity supports is used.
_NAMES = {
    Gesture.SINGLE_PRESS: (
        *("single_press", "single_push", "single_click", "single", "multi_press_1"),
        *("short_release", "short_press", "click", "press", "pressed", "ring"),
        *("keypressed", "press_end", "initial_press", "press_start"),
    ),
    Gesture.DOUBLE_PRESS: (
        *("double_press", "double_push", "double_click", "double", "multi_press_2"),
        *("keypressed2x", "multi_press", "multi_press_end"),
    ),
    Gesture.LONG_PRESS: (
        *("long_press", "long_push", "long_click", "long", "hold", "keyhelddown"),
        *("long_press_start", "long_press_end", "long_release"),
    ),
}


def _gestures(state: State) -> dict[str, Gesture]:
    event_types = {
        str(name).lower() for name in state.attributes.get(ATTR_EVENT_TYPES) or ()
    }
    return {
        name: gesture
        for gesture, names in _NAMES.items()
        if (name := next((known for known in names if known in event_types), None))
    }


def _event_type(state: State) -> str:
    return str(state.attributes.get(ATTR_EVENT_TYPE)).lower()


def _ends_other_gesture(old: State, new: State) -> bool:
    """Return whether a release ends a long or multiple press already reported."""
    return (
        _event_type(new) == "press_end"
        # Without `press_start`, a `press_end` is a whole short press.
        and "press_start" in new.attributes[ATTR_EVENT_TYPES]
        and _event_type(old).startswith(("long_press", "multi_press"))
    )


def read(hass: HomeAssistant, state: State) -> MappedState | None:
    """Read an event entity that has a press among its event types."""
    if not (gestures := tuple(_gestures(state).values())):
        return None
    return MappedState(
        Category.BUTTON, {Key(Kind.PRESS): Capability(options=gestures)}, {}
    )


def gesture(old: State | None, new: State) -> Gesture | None:
    """Return the gesture in a state change. Becoming available is not a press."""
    if (
        new.domain != Platform.EVENT
        or old is None
        or old.state in {STATE_UNAVAILABLE, new.state}
        or new.state in {STATE_UNAVAILABLE, STATE_UNKNOWN}
    ):
        return None
    gestures = _gestures(new)
    found = gestures.get(_event_type(new))
    if found is Gesture.SINGLE_PRESS and _ends_other_gesture(old, new):
        return None
    count = new.attributes.get("press_count", new.attributes.get("multi_press_count"))
    if found is Gesture.DOUBLE_PRESS and isinstance(count, int) and count != 2:
        # An entity with an event type for a single press has already reported it.
        is_single = count == 1 and Gesture.SINGLE_PRESS not in gestures.values()
        return Gesture.SINGLE_PRESS if is_single else None
    return found
