"""Locks."""

from homeassistant.components.lock.const import LockState
from homeassistant.const import SERVICE_LOCK, SERVICE_UNLOCK
from homeassistant.core import HomeAssistant, State

from ...model import WRITABLE, Category, Key, Kind, Values
from .base import MappedState, Step

_LOCK = Key(Kind.LOCK)
# A lock counts as locked only once it is; a jammed one is neither.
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
    """Write a lock."""
    return [(SERVICE_LOCK if values[_LOCK] else SERVICE_UNLOCK, {})]
