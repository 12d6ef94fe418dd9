"""Numeric ids, for the APIs that identify things by small integers."""

from collections.abc import Iterable
import logging

from ...model import Section, Storage, StorageError
from ..common.warn_once import WarnOnce

_LOGGER = logging.getLogger(__name__)

_LAST = ""
"""The key that stores the highest number assigned, so that none is reused."""


class NumericIds:
    """Gives each key a number. Numbers are saved before use, and never reused."""

    def __init__(self, storage: Storage, table: str) -> None:
        """Load the stored numbers of one table."""
        self._stored: Section[int] = storage.section(f"{table}_numbers", int)
        self._table = table
        self._warn_once = WarnOnce(_LOGGER)

    def __getitem__(self, key: str) -> int:
        """Return the number of a key that has one."""
        return self._stored.data[key]

    def __contains__(self, key: str) -> bool:
        """Return whether a key has a number."""
        return key in self._stored.data

    def get(self, key: str) -> int | None:
        """Return the number of a key, if it has one."""
        return self._stored.data.get(key)

    async def try_assign(self, keys: Iterable[str]) -> bool:
        """Give each new key a number, and return whether the save succeeded."""
        try:
            await self.assign(keys)
        except StorageError:
            self._warn_once(
                self._table,
                "The id of a new %s could not be saved, so it is not served yet."
                " Check that the disk is not full",
                self._table.replace("_", " "),
            )
            return False
        self._warn_once.forget(self._table)
        return True

    async def assign(self, keys: Iterable[str]) -> None:
        """Give each new key a number, in one write to storage."""
        if new := [key for key in keys if key not in self]:
            async with self._stored.edit() as numbers:
                last = max(numbers.values(), default=0)
                for key in new:
                    if key not in numbers:
                        last += 1
                        numbers[key] = last
                        numbers[_LAST] = last

    async def retire(self, keys: Iterable[str]) -> None:
        """Delete the keys' numbers. They will not be assigned again."""
        async with self._stored.edit() as numbers:
            for key in keys:
                numbers.pop(key, None)
