"""The interface through which clients and servers keep data across restarts."""

from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager
from typing import Any, Protocol


class Section[T](Protocol):
    """One named table of JSON values."""

    @property
    def data(self) -> Mapping[str, T]:
        """Return the stored rows. The caller must not modify them."""

    def edit(self) -> AbstractAsyncContextManager[dict[str, T]]:
        """Yield a copy of the table to change, and save it when the block ends.

        The change is on disk, and then shows in `data`, before the block is left.
        If the block raises, or the write fails with StorageError, nothing changes.
        All tables of a storage share one lock, so edits cannot be nested.
        """


class Storage(Protocol):
    """The tables of one config entry."""

    def section(self, name: str, row: Callable[[Any], Any]) -> Section[Any]:
        """Open a table, or raise DamagedStorageError if a value fails the `row` schema.

        List each new table in `TABLES` in helpers/storage.py.
        """
