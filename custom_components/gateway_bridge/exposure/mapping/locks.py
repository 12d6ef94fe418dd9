"""Locks."""

from homeassistant.components.lock.const import LockState
from homeassistant.const import SERVICE_LOCK, SERVICE_UNLOCK
from homeassistant.core import HomeAssistant, State

from ...model import WRITABLE, Category, Key, Kind, Values
from .base import MappedState, Step

_LOCK = Key(Kind.LOCK)
# A lock that is still locking counts as unlocked. A jammed lock's state is unknown.
_IS_LOCKED: dict[str, bool] = {
    state: state is LockState.LOCKED
    for state in LockState
    if state is not LockState.JAMMED
}


def read(hass: HomeAssistant, state: State) -> MappedState:
    """Read a lock."""
    locked = _IS_LOCKED.get(state.state)
    return MappedState(Category.LOCK, {_LOCK: WRITABLE}, {_LOCK: locked})


def steps(hass: HomeAssistant, state: State, values: Values) -> list[Step]:
    """Return the action that locks or unlocks."""
    return [(SERVICE_LOCK if values[_LOCK] else SERVICE_UNLOCK, {})]
