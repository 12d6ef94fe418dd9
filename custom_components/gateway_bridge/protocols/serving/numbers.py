"""Small whole numbers as ids, for the contracts that have no other kind."""

from collections.abc import Iterable

from ...model import Section, Storage

_LAST = ""


class Numbers:
    """Gives each key a number that is on disk before it is used, and is never reused."""

    def __init__(self, storage: Storage, table: str) -> None:
        """Open the numbers of one table."""
        self._stored: Section[int] = storage.section(f"{table}_numbers", int)

    def __getitem__(self, key: str) -> int:
        """Return the number of a key that has one."""
        return self._stored.data[key]

    def __contains__(self, key: str) -> bool:
        """Tell whether a key has a number."""
        return key in self._stored.data

    async def assign(self, keys: Iterable[str]) -> None:
        """Number the keys that are new, in one write."""
        if new := [key for key in keys if key not in self]:
            async with self._stored.edit() as numbers:
                last = max(numbers.values(), default=0)
                for key in new:
                    if key not in numbers:
                        last = numbers[key] = numbers[_LAST] = last + 1

    async def retire(self, keys: Iterable[str]) -> None:
        """Take the keys' numbers away for good."""
        async with self._stored.edit() as numbers:
            for key in keys:
                numbers.pop(key, None)
