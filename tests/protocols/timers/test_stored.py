"""Timers that are stored in Home Assistant."""

from dataclasses import replace

import pytest

from custom_components.gateway_bridge.model import NotFoundError, RejectedError, Timer
from custom_components.gateway_bridge.protocols.timers import stored as stored_timers
from custom_components.gateway_bridge.protocols.timers.stored import StoredTimers
from tests.protocols.memory import Memory

TIMER = Timer(
    name="Night 🌙", start=80000, end=60, end_action=False, days=frozenset({2})
)


async def test_ids_are_per_device_and_never_reused():
    storage = Memory()
    stored = StoredTimers(storage)
    for device in "aab":
        await stored.create_timer(device, TIMER)
    await stored.delete_timer("a", 2)
    await stored.update_timer("b", 1, {"enabled": False})
    stored = StoredTimers(storage)
    await stored.create_timer("a", TIMER)
    assert list(stored) == [
        ("a", replace(TIMER, id=1)),
        ("a", replace(TIMER, id=3)),
        ("b", replace(TIMER, id=1, enabled=False)),
    ]
    assert (await stored.list_timers("a")).version == 4


async def test_refusal_changes_nothing(monkeypatch):
    monkeypatch.setattr(stored_timers, "MAX_TIMERS", 1)
    stored = StoredTimers(Memory())
    timer = await stored.create_timer("a", TIMER)
    with pytest.raises(RejectedError):
        await stored.create_timer("a", TIMER)
    with pytest.raises(NotFoundError):
        await stored.delete_timer("b", 1)
    assert stored.schedule("a") == ((timer,), 1)
