"""Locks, and the entities that are only run: scripts, scenes and buttons."""

from homeassistant.components.lock.const import LockState
from homeassistant.const import SERVICE_LOCK, SERVICE_TURN_ON, SERVICE_UNLOCK
from homeassistant.core import HomeAssistant, State

from ...model import WRITABLE, WRITE_ONLY, Category, Key, Kind, Values
from .base import Reading, Step

_LOCK = Key(Kind.LOCK)
_RUN = Reading(Category.SCENE, {Key(Kind.RUN): WRITE_ONLY}, {})
# A lock counts as locked only once it is; a jammed one is neither.
_IS_LOCKED = {
    state: state is LockState.LOCKED
    for state in LockState
    if state is not LockState.JAMMED
}


def read_lock(hass: HomeAssistant, state: State) -> Reading:
    """Read a lock."""
    locked = next((it for word, it in _IS_LOCKED.items() if word == state.state), None)
    return Reading(Category.LOCK, {_LOCK: WRITABLE}, {_LOCK: locked})


def lock_steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Write a lock."""
    return [(SERVICE_LOCK if values[_LOCK] else SERVICE_UNLOCK, {})]


def read_run(hass: HomeAssistant, state: State) -> Reading:
    """Read a script, a scene or a button."""
    return _RUN


def run_steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Run one. A script is only started, not waited for."""
    return [("press" if state.domain.endswith("button") else SERVICE_TURN_ON, {})]
