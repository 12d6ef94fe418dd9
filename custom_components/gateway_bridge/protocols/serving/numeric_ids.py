"""Numeric ids, for the APIs that identify things by small integers."""

from collections.abc import Iterable, Mapping
from itertools import count
import logging

from ...model import InvalidValueError, Phrase, Section, Storage, StorageError
from ..common.jsonio import as_id
from ..common.warn_once import WarnOnce

_LOGGER = logging.getLogger(__name__)

MAX_NUMBER = 999_999_999
"""The highest id that the owner can assign."""
_MAX_PASSED = 900_000_000
"""Automatic ids do not start above a higher id, so that they stay within MAX_NUMBER."""
_LAST = ""
"""The key that stores the highest number assigned, so that none is reused."""


def checked_number(served_id: object, field: str = "id") -> int:
    """Return an id that the owner gave, or raise InvalidValueError."""
    number = as_id(served_id)
    if number is None or not 0 <= number <= MAX_NUMBER:
        raise InvalidValueError(
            field,
            Phrase(
                "a whole number from {minimum} to {maximum}",
                minimum=0,
                maximum=MAX_NUMBER,
            ),
        )
    return number


class NumericIds:
    """Gives each key a number. Numbers are saved before use, and never reused."""

    def __init__(self, storage: Storage, table: str) -> None:
        """Load the stored numbers of one table."""
        self._stored: Section[int] = storage.section(f"{table}_numbers", int)
        self._table = table
        self._warn_once = WarnOnce(_LOGGER)
        self._fixed: Mapping[str, int] = {}
        self._reserved: set[int] = set()

    def fix(self, numbers: Mapping[str, int]) -> None:
        """Give some keys the numbers that the owner assigned. These are not stored here.

        Another key that had one of those numbers loses it. New numbers are higher than
        all of them, since a gap may be a deleted device that a caller still addresses.
        """
        self._fixed = numbers
        self._reserved = set(numbers.values())

    def issued(self) -> dict[int, str]:
        """Return the key of each automatic number that is still valid."""
        return {
            number: key
            for key, number in self._stored.data.items()
            if key != _LAST and number not in self._reserved
        }

    def __getitem__(self, key: str) -> int:
        """Return the number of a key that has one."""
        if (number := self.get(key)) is None:
            raise KeyError(key)
        return number

    def __contains__(self, key: str) -> bool:
        """Return whether a key has a number."""
        return self.get(key) is not None

    def get(self, key: str) -> int | None:
        """Return the number of a key, if it has one."""
        if (number := self._fixed.get(key)) is not None:
            return number
        number = self._stored.data.get(key)
        return None if number in self._reserved else number

    def stored(self, key: str) -> int | None:
        """Return the automatic number of a key, even if the key has lost it since."""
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
                passed = (number for number in self._reserved if number <= _MAX_PASSED)
                last = max((*numbers.values(), *passed), default=0)
                free = (n for n in count(last + 1) if n not in self._reserved)
                for key in new:
                    if key not in numbers or numbers[key] in self._reserved:
                        numbers[key] = numbers[_LAST] = next(free)

    async def retire(self, keys: Iterable[str]) -> None:
        """Delete the keys' numbers. They will not be assigned again."""
        async with self._stored.edit() as numbers:
            for key in keys:
                numbers.pop(key, None)
