"""Numeric ids."""

import asyncio
from contextlib import asynccontextmanager

import pytest

from custom_components.gateway_bridge.model import StorageError
from custom_components.gateway_bridge.protocols.serving.numeric_ids import NumericIds
from tests.protocols.memory import Memory


class SlowMemory(Memory):
    """Lets other tasks run during a write, and counts the writes."""

    def __init__(self):
        super().__init__()
        self.writes = 0
        self._lock = asyncio.Lock()

    @asynccontextmanager
    async def edit(self):
        async with self._lock, super().edit() as table:
            self.writes += 1
            yield table
            await asyncio.sleep(0)


async def test_numbers_are_stored_and_never_reused():
    await (numbers := NumericIds(storage := Memory(), "zone")).assign("abc")
    await numbers.retire("cx")
    assert "c" not in numbers
    await (numbers := NumericIds(storage, "zone")).assign("dcba")
    assert [numbers[key] for key in "abcd"] == [1, 2, 5, 4]


async def test_only_a_batch_with_new_keys_is_written():
    numbers = NumericIds(storage := SlowMemory(), "zone")
    await asyncio.gather(numbers.assign("aab"), numbers.assign("cb"))
    await numbers.assign("abc")
    assert ([numbers[key] for key in "abc"], storage.writes) == ([1, 2, 3], 2)


async def test_number_is_not_assigned_if_the_save_fails():
    numbers = NumericIds(storage := Memory(), "zone")
    storage.full = True
    with pytest.raises(StorageError):
        await numbers.assign("a")
    assert "a" not in numbers


async def test_failed_saves_warn_once_until_one_succeeds(caplog):
    numbers = NumericIds(storage := Memory(), "zone")
    for key, full, warnings in (
        ("a", True, 1),
        ("a", True, 1),
        ("a", False, 1),
        ("b", True, 2),
    ):
        storage.full = full
        assert await numbers.try_assign(key) is not full
        assert caplog.text.count("could not be saved") == warnings
